import type { Context } from '../context.js';
import { columnOf } from '../profiles/profile.js';
import { eventOfWord, type LogEvent } from '../profiles/words.js';
import type { Understood } from '../reading.js';
import { hasAny } from '../values.js';
import { Doubts } from './doubts.js';
import { Events } from './events.js';
import type { Grouper } from './grouper.js';
import { LockReader } from './lock-reader.js';
import { Owners } from './owners.js';

const NO_REQUESTS = {
  release: 'Releases: here every lock is held until its transaction ends',
  commit: 'Beginnings and ends of transactions, which are no requests',
  skip: 'Other events, which are no requests',
};

/** Turns the cells of a row into a request, a release or the end of a transaction. */
export class RowReader {
  readonly events = new Events(this.context);
  readonly doubts = new Doubts(this.context);
  private readonly owners = new Owners(this.context);
  private readonly profile = this.context.columns.profile;
  private readonly status = columnOf(this.context.columns.names, this.profile?.waiting?.[0]);
  readonly lockReaders = (this.profile?.resources ?? [{}])
    .filter(({ has }) => !has || columnOf(this.context.columns.names, has, this.profile) >= 0)
    .map((resource) => new LockReader(this.context, resource));
  source = this.describe();

  constructor(
    private readonly context: Context,
    private readonly grouper: Grouper,
  ) {}

  read(cells: readonly string[]): void {
    const { context, events, lockReaders } = this;
    if (context.columns.event < 0 && events.watched.length > 0 && events.startLog(cells)) {
      this.grouper.expectEvents();
      this.source = this.describe();
    }
    const event = context.columns.event < 0 ? 'acquire' : events.of(cells);
    const reader = this.profile ? (lockReaders.find((kind) => kind.matches(cells)) as LockReader) : lockReaders[0];
    if (event === 'release' || event === 'commit' || event === 'skip') this.readOther(event, cells, reader);
    else if (reader.leavesOut(cells)) context.notes.of('left out', reader.resource.leftOut as string).rows++;
    else this.readRequest(event, cells, reader);
  }

  private readRequest(event: LogEvent, cells: readonly string[], reader: LockReader): void {
    const { grouper, status } = this;
    const { columns } = this.context;
    const cell = reader.modeCell(cells);
    const word = reader.wordOf(cell);
    if (!word) {
      // Some logs have one column for both: read, write, commit.
      const other = this.events.chosen(cell) ?? eventOfWord(cell);
      if (columns.event >= 0 || (other !== 'release' && other !== 'commit')) throw reader.unknownMode(cell);
      this.readOther(other, cells, reader);
      return;
    }
    const { mode, second, note } = word;
    if (note) note.rows++;
    if (!mode && !second) return;
    const id = this.owners.idOf(cells);
    const key = reader.keyOf(cells);
    const type = columns.type < 0 ? undefined : cells[columns.type];
    const kind = status >= 0 && columns.profile?.waiting?.[1].test(cells[status] ?? '') ? 'wait' : event;
    if (mode) grouper.request(id, type, { key, mode }, kind);
    if (second) grouper.request(id, type, { key: `${second.name} ${key}`, mode: second.mode }, kind);
    this.doubts.see(cells);
  }

  private readOther(event: keyof typeof NO_REQUESTS, cells: readonly string[], reader: LockReader): void {
    this.context.notes.of('left out', NO_REQUESTS[event]).rows++;
    if (event !== 'skip') this.doubts.forget(cells);
    if (event === 'commit') this.grouper.close(event, this.owners.idOf(cells));
    if (event !== 'release' || reader.leavesOut(cells)) return;
    const key = hasAny(cells, reader.keyColumns) ? reader.keyOf(cells) : undefined;
    const id = this.owners.idOf(cells);
    this.grouper.close(event, id, key);
    const second = key !== undefined && reader.wordOf(reader.modeCell(cells))?.second;
    if (second) this.grouper.close(event, id, `${second.name} ${key}`);
  }

  /** The columns by their roles. Those that tell the kind of a lock count as part of its key. */
  private describe(): Understood['source'] {
    const { format, names, txn, mode, type, event, session = -1 } = this.context.columns;
    const others = [...txn, session, ...mode, type, event];
    const tested = this.lockReaders.flatMap(({ patterns }) => patterns.map(([at]) => at));
    const parts = this.lockReaders.flatMap(({ keyColumns }) => keyColumns);
    const all = [...names.keys()];
    const isPart = (at: number): boolean => parts.includes(at) || (tested.includes(at) && !others.includes(at));
    const key = this.context.columns.key.length > 0 ? this.context.columns.key : all.filter(isPart);
    const roles = { txn, session: session === txn[0] ? [] : [session], key, mode, type: [type], event: [event] };
    const nameOf = (at: number): string => names[at] || String(at + 1);
    const taken = Object.entries(roles).filter(([, [first]]) => first >= 0);
    const columns = Object.fromEntries(taken.map(([role, some]) => [role, some.map(nameOf)]));
    return { format, columns, ignored: all.filter((at) => !others.includes(at) && !key.includes(at)).map(nameOf) };
  }
}
