import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import type { Context } from '../context.js';
import { columnsFlag } from '../profiles/columns.js';
import { SESSION, TIME } from '../profiles/own-header.js';
import { eventOfWord, mentionsRelease, typedWord } from '../profiles/words.js';
import { present } from '../values.js';

type Row = readonly string[];

const SAMPLE_ROWS = 256;
const MACHINE = /^(node|host|server|instance)(id|no|name)?$/;
const GRANULE = /^(database|db|table|tab|relation|object|index|page|row|record|tuple|key)$/i;
const MAY_BE_EVENT = /^(\D{1,20}|[01])$/;

export function releasesWarning({ columns }: Context, column: number, words: readonly string[] = []): string {
  const modes = words.length > 0 ? ` --modes ${typedWord(words[0])}=acquire,${typedWord(words[1])}=release` : '';
  return (
    `Every row was read as a request, though the column ${quoted(columns.names[column])} may mark releases. ` +
    `If so, add ${columnsFlag(columns, { event: [column] })}${modes}`
  );
}

/** The first two different values that a column has in rows that agree in `same`. */
function differing(rows: readonly Row[], same: readonly number[], column: number): string[] | undefined {
  const seen = new Map<string, string>();
  for (const cells of rows) {
    const [name, value] = [same.map((at) => cells[at]).join('\n'), present(cells[column])];
    if (value && !seen.has(name)) seen.set(name, value);
    else if (value && seen.get(name) !== value) return [seen.get(name) as string, value];
  }
  return undefined;
}

/** A column without a role must not vary within what was read as one transaction, one key or one request. */
function doubtOf(context: Context, rows: readonly Row[], column: number): string | undefined {
  const { columns, choices } = context;
  const { names, txn, key, mode, event } = columns;
  const name = plainWord(names[column]);
  const isScope = SESSION.test(name) || MACHINE.test(name);
  const role = isScope ? 'txn' : rows.every((cells) => GRANULE.test(cells[column])) ? 'key' : undefined;
  if (role) {
    if (choices.columns[role] || !differing(rows, columns[role], column)) return undefined;
    const flag = columnsFlag(columns, { [role]: [column, ...columns[role]] });
    const what = role === 'txn' ? 'id' : 'key';
    return `Rows with one ${what} and several values of ${quoted(names[column])} were read as one. If they differ, say so: ${flag}`;
  }
  if (event >= 0 || choices.columns.event || /grant|wait/.test(name)) return undefined;
  const [, later = ''] = differing(rows, [...txn, ...key], column) ?? [];
  if (MAY_BE_EVENT.test(later) && mentionsRelease(later)) return releasesWarning(context, column);
  const words = differing(rows, [...txn, ...key, ...mode], column);
  const mayBeEvents = words?.every((word) => MAY_BE_EVENT.test(word)) && eventOfWord(words[1]) !== 'grant';
  return mayBeEvents ? releasesWarning(context, column, words) : undefined;
}

/** Whether each row has an id of its own, while this column has one run of rows for each of its values. */
function groupsRows(rows: readonly Row[], txn: number, column: number, fewestGroups: number): boolean {
  const count = (at: number): number => new Set(rows.map((cells) => cells[at])).size;
  const runs = rows.filter((cells, row) => cells[column] !== rows[row - 1]?.[column]).length;
  return count(txn) === rows.length && runs === count(column) && runs >= fewestGroups && runs <= rows.length * 0.75;
}

/** Warns where the first requests of a user's own file show that a column should have had a role. */
export class Doubts {
  settled = this.context.columns.profile !== undefined;
  private rows: Row[] = [];

  constructor(private readonly context: Context) {}

  see(cells: Row): void {
    if (!this.settled && this.rows.push(cells) >= SAMPLE_ROWS) this.settle();
  }

  /** After a release or a commit the id may be reused, so the transaction's sampled rows get an id of their own. */
  forget(cells: Row): void {
    const [txn] = this.context.columns.txn;
    const ended = `${cells[txn]}\n${this.rows.length}`;
    if (!this.settled) this.rows = this.rows.map((row) => (row[txn] === cells[txn] ? row.with(txn, ended) : row));
  }

  settle(): void {
    const { columns, choices, notes } = this.context;
    const { names, txn, key, mode, event, format } = columns;
    for (const [at, name] of this.rows.length > 0 ? names.entries() : []) {
      if ([...txn, ...mode, event].includes(at) || TIME.test(plainWord(name))) continue;
      const doubt = key.includes(at) ? undefined : doubtOf(this.context, this.rows, at);
      if (doubt) notes.warnings.add(doubt);
      const mayBeId = !choices.columns.txn && (format === 'four-column' || ![...key, columns.type].includes(at));
      if (mayBeId && groupsRows(this.rows, txn[0], at, SESSION.test(plainWord(name)) ? 2 : 4))
        notes.warnings.add(
          `Every transaction has one lock, while the column ${quoted(name)} groups the rows. If that is the transaction, name it with --columns.`,
        );
    }
    this.settled = true;
    this.rows = [];
  }
}
