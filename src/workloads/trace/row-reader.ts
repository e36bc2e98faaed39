import { quoted } from '../../files/printable.js';
import { plainWord } from '../../protocol/trace-options.js';
import type { TraceSource } from '../../protocol/trace-reading.js';
import type { Key } from '../../protocol/transaction.js';
import { columnOf, EMPTY } from './databases/database.js';
import { EventWatch, namesEvent } from './event-watch.js';
import type { Grouper } from './grouper.js';
import { unreadEventsWarning } from './ignored-columns.js';
import type { Choices, Layout } from './layout.js';
import { LockReader } from './lock-reader.js';
import { eventOfWord, type LogEvent, typedWord } from './mode-words.js';
import { MAX_WARNINGS, type Notes } from './notes.js';
import { checkIntact, joined, plainInteger, present, RowFault } from './values.js';

const MAX_REMEMBERED_EVENTS = 256;
const ZERO_OR_EMPTY = /^(0(\.0+)?)?$/;

/** Turns the cells of a row into a request, a release or the end of a transaction. */
export class RowReader {
  readonly lockReaders: readonly LockReader[];
  readonly watch: EventWatch;
  private readonly events = new Map<string, LogEvent | 'skip'>();
  private described?: Omit<TraceSource, 'files'>;
  private checkedId?: string;
  private unnamed = 0;

  constructor(
    public layout: Layout,
    private readonly choices: Choices,
    private readonly notes: Notes,
    private readonly grouper: Grouper,
  ) {
    const names = layout.names.map(plainWord);
    const resources = layout.database?.resources.filter(({ has = [] }) =>
      has.every((name) => columnOf(name, names, layout.database) >= 0),
    );
    this.lockReaders = (resources ?? [{}]).map((resource) => new LockReader(layout, choices, notes, resource));
    this.watch = new EventWatch(layout, choices);
    if (layout.format === 'five-column') this.events.set('0', 'acquire').set('1', 'release');
  }

  get source(): Omit<TraceSource, 'files'> {
    this.described ??= this.describe();
    return this.described;
  }

  /** The columns by their roles. Those that tell the kind of a lock count as part of its key. */
  private describe(): Omit<TraceSource, 'files'> {
    const { format, names, txn, mode, type, event } = this.layout;
    const others = [...txn, ...mode, type, event];
    const tested = this.lockReaders.flatMap(({ testedColumns }) => testedColumns).filter((at) => !others.includes(at));
    const parts = [...new Set([...this.lockReaders.flatMap(({ keyColumns }) => keyColumns), ...tested])];
    const key = this.layout.key.length > 0 ? this.layout.key : parts.sort((a, b) => a - b);
    const owner: Record<string, readonly number[]> = this.layout.txnFallsBack
      ? { txn: txn.slice(0, 1), session: txn.slice(1) }
      : { txn };
    const named = Object.entries({ ...owner, key, mode, type: [type], event: [event] })
      .map(
        ([role, columns]) => [role, columns.filter((at) => at >= 0).map((at) => names[at] || String(at + 1))] as const,
      )
      .filter(([, columns]) => columns.length > 0);
    const ignored = names.flatMap((name, at) =>
      others.includes(at) || key.includes(at) ? [] : [name || String(at + 1)],
    );
    return { format, columns: Object.fromEntries(named), ignored };
  }

  read(cells: readonly string[]): void {
    if (this.layout.event < 0 && this.watch.columns.length > 0) this.lookForEvents(cells);
    const { layout } = this;
    const event = layout.event < 0 ? 'acquire' : this.eventIn(cells);
    const reader = layout.database
      ? (this.lockReaders.find((kind) => kind.matches(cells)) as LockReader)
      : this.lockReaders[0];
    if (event !== 'acquire' && event !== 'grant') this.readOther(event, cells, reader);
    else if (reader.leftOut) reader.leftOut.rows++;
    else this.readRequest(cells, reader, event === 'grant');
  }

  private lookForEvents(cells: readonly string[]): void {
    const { watch } = this;
    const { suspect } = watch;
    watch.see(cells);
    if (watch.found >= 0) {
      this.layout = { ...this.layout, event: watch.found };
      this.described = undefined;
      this.grouper.expectEvents();
      for (const cell of watch.earlier) if (!eventOfWord(cell)) this.warnOfEvent(cell, 'read as requests');
    } else if (watch.suspect !== suspect) {
      this.notes.warnings.add(unreadEventsWarning(this.layout, this.choices, watch.suspect));
    }
  }

  private readRequest(cells: readonly string[], reader: LockReader, granted: boolean): void {
    const { layout, grouper } = this;
    const cell =
      layout.mode.length === 1
        ? (cells[layout.mode[0]] ?? '')
        : layout.mode
            .map((at) => present(cells[at]))
            .filter(Boolean)
            .join(',');
    const word = reader.wordOf(cell);
    if (!word) {
      // Some logs have one column for both: read, write, commit.
      const other = this.chosenEvent(cell) ?? eventOfWord(cell);
      if (layout.event >= 0 || (other !== 'release' && other !== 'commit')) throw reader.unknownMode(cell);
      this.readOther(other, cells, reader);
      return;
    }
    const { mode, second, note } = word;
    if (note) note.rows++;
    if (!mode && !second) return;
    const id = this.idOf(cells);
    const key = reader.keyOf(cells);
    const type = layout.type < 0 ? undefined : cells[layout.type];
    if (mode) grouper.request(id, type, { key, mode }, granted);
    if (second) grouper.request(id, type, { key: `${second.name} ${key}`, mode: second.mode }, granted);
  }

  private readOther(event: 'release' | 'commit' | 'skip', cells: readonly string[], reader: LockReader): void {
    const text = {
      release: 'Releases: here every lock is held until its transaction ends',
      commit: 'Beginnings and ends of transactions, which are no requests',
      skip: 'Other events, which are no requests',
    }[event];
    this.notes.of('left out', text).rows++;
    if (event === 'commit') this.grouper.end(this.idOf(cells));
    if (event !== 'release' || reader.leftOut) return;
    const named = reader.keyColumns.some((at) => present(cells[at]) !== '');
    const key: Key | undefined = named ? reader.keyOf(cells) : undefined;
    const id = this.idOf(cells);
    this.grouper.release(id, key);
    const second = named && reader.wordOf(cells[this.layout.mode[0]] ?? '')?.second;
    if (second) this.grouper.release(id, `${second.name} ${key}`);
  }

  private chosenEvent(cell: string): LogEvent | undefined {
    const event = this.choices.events.get(plainWord(cell));
    if (event) this.notes.usedWords.add(plainWord(cell));
    return event;
  }

  private eventIn(cells: readonly string[]): LogEvent | 'skip' {
    const cell = cells[this.layout.event] ?? '';
    const known = this.events.get(cell);
    if (known) return known;
    const word = plainWord(cell);
    const { database, format, key, mode, event: column } = this.layout;
    const skipped = this.choices.modes.get(word) === 'skip';
    if (skipped) this.notes.usedWords.add(word);
    // A session of Extended Events may record anything else beside the locks.
    const event =
      this.chosenEvent(cell) ?? (skipped ? 'skip' : eventOfWord(cell)) ?? (database && cell ? 'skip' : undefined);
    if (event && this.events.size < MAX_REMEMBERED_EVENTS) this.events.set(cell, event);
    if (event) return event;
    if (format === 'five-column')
      throw new RowFault(`The second cell is ${quoted(cell)}, but it must be 0 for a request or 1 for a release.`);
    const [hasKey, hasMode] = [key, mode].map((columns) => columns.some((at) => present(cells[at]) !== ''));
    const isRequest = hasMode && (cell === '' || namesEvent(cells, this.layout, column));
    if (!isRequest && (hasKey || !namesEvent(cells, this.layout, column))) throw new RowFault(this.unknownEvent(cell));
    this.warnOfEvent(cell, isRequest ? 'read as requests' : 'left out where they name no lock');
    return isRequest ? 'acquire' : 'skip';
  }

  private unknownEvent(cell: string, consequence = ''): string {
    const { names, event } = this.layout;
    return (
      `${quoted(cell)} in the column ${quoted(names[event])} is no known event${consequence}. ` +
      `Say what it means, like --modes ${typedWord(cell)}=acquire (or release, commit, skip).`
    );
  }

  /** In a column that the user has named, an unknown event is refused. */
  private warnOfEvent(cell: string, treatment: string): void {
    if (this.choices.columns.event) throw new RowFault(this.unknownEvent(cell));
    if (this.notes.warnings.size >= MAX_WARNINGS) return;
    const unknown = this.unknownEvent(cell, `, and its rows were ${treatment}`);
    this.notes.warnings.add(`${unknown} If these are no events, say --columns event=none`);
  }

  private idOf(cells: readonly string[]): string {
    const { txn, txnFallsBack, names } = this.layout;
    if (txn.length > 1 && !txnFallsBack) return joined('transaction id', cells, txn);
    const none = this.layout.database?.zeroIsNoId ? ZERO_OR_EMPTY : EMPTY;
    const column = txnFallsBack ? (txn.find((at) => !none.test(present(cells[at]))) ?? txn[0]) : txn[0];
    const id = cells[column] ?? '';
    if (id !== this.checkedId && plainInteger(id) < 0) checkIntact('transaction id', id);
    this.checkedId = id;
    if (column !== txn[0]) return `${names[column]} ${id}`;
    if (!txnFallsBack || !none.test(id)) return id;
    this.notes.of('approximated', 'Rows with the id 0, which many owners share, as a transaction each').rows++;
    return `0 (${++this.unnamed})`;
  }
}
