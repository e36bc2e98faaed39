import { printable, quoted } from '../../files/printable.js';
import { plainWord, type Role } from '../../protocol/trace-options.js';
import { EVENT, ID_SCOPE, SESSION, TIME } from './column-names.js';
import type { Choices, Layout } from './layout.js';
import { eventOfWord, mentionsRelease, typedWord } from './mode-words.js';
import { present } from './values.js';

type Rows = readonly (readonly string[])[];

/** So many of a file's first rows are looked at. */
export const SAMPLE_ROWS = 256;
/** A column with fewer values is more likely a status or a kind. */
const FEWEST_GROUPS = 4;
/** A column with more values is hardly one of events. */
const MOST_EVENTS = 8;
const GRANULE = /^(database|db|table|tab|relation|object|index|page|row|record|tuple|key)$/i;

/** A warning, if each of these rows is a transaction of its own while another column would group them. */
function loneLocks(rows: Rows, layout: Layout): string | undefined {
  const { names, txn, key, mode, type, event, format } = layout;
  if (new Set(rows.map((cells) => txn.map((at) => cells[at]).join('\n'))).size < rows.length) return undefined;
  const groups = (name: string, at: number): boolean => {
    if ([...txn, ...mode, event].includes(at) || TIME.test(plainWord(name))) return false;
    const values = rows.map((cells) => cells[at] ?? '');
    const distinct = new Set(values).size;
    if (distinct < (SESSION.test(plainWord(name)) ? 2 : FEWEST_GROUPS) || distinct > rows.length * 0.75) return false;
    if (at !== type && !key.includes(at)) return true;
    // Without a header, the key or the type may be the true id. Then each value has one run of rows.
    return format === 'four-column' && values.filter((value, row) => value !== values[row - 1]).length === distinct;
  };
  const columns = names.flatMap((name, at) => (groups(name, at) ? [at] : []));
  const column = columns.find((at) => SESSION.test(plainWord(names[at]))) ?? columns[0];
  if (column === undefined) return undefined;
  const typed = /^\w+$/.test(names[column]) ? names[column] : column + 1;
  return (
    `Every transaction has one lock, while the column ${quoted(names[column])} groups the rows. ` +
    `If that is the transaction, say so: --columns txn=${typed}${format === 'four-column' ? ',key=N,mode=3' : ''}`
  );
}

/** A warning, if one id occurs in two sessions or on two nodes while its transaction lasts. */
function sharedIds(rows: Rows, layout: Layout, choices: Choices): string | undefined {
  const { names, txn, key, mode, event } = layout;
  for (const [at, name] of names.entries()) {
    if ([...txn, ...key].includes(at) || !ID_SCOPE.test(plainWord(name))) continue;
    const scopes = new Map<string, string>();
    for (const cells of rows) {
      const [id, scope] = [cells[txn[0]], present(cells[at])];
      const happens = eventOfWord(cells[event < 0 ? mode[0] : event] ?? '');
      if (happens === 'commit' || happens === 'release') scopes.delete(id);
      else if (scope && !scopes.has(id)) scopes.set(id, scope);
      else if (scope && scopes.get(id) !== scope) {
        return (
          `The id ${quoted(id)} occurs with several values of ${quoted(name)}, and was read as one transaction. ` +
          `If each numbers its own, say so: ${columnsFlag(layout, choices, 'txn', [at, ...txn])}`
        );
      }
    }
  }
  return undefined;
}

/** A warning, if an ignored column calls one key now a table and now a row. */
function sharedKeys(rows: Rows, layout: Layout, choices: Choices): string | undefined {
  const { names, txn, key, mode } = layout;
  for (const [at, name] of names.entries()) {
    if ([...txn, ...key, ...mode].includes(at) || !rows.every((cells) => GRANULE.test(cells[at] ?? ''))) continue;
    const kinds = new Map(rows.map((cells) => [cells[key[0]], cells[at]]));
    const row = rows.find((cells) => kinds.get(cells[key[0]]) !== cells[at]);
    if (!row) continue;
    return (
      `The key ${quoted(row[key[0]])} occurs with several values of ${quoted(name)}, and was read as one lock. ` +
      `If these are different locks, say so: ${columnsFlag(layout, choices, 'key', [at, ...key])}`
    );
  }
  return undefined;
}

/** The flag that gives a role these columns, and keeps what the user has said or a file without a header needs. */
function columnsFlag({ format }: Layout, choices: Choices, role: Role, columns: readonly number[]): string {
  const kept = format === 'four-column' ? { txn: ['1'], key: ['2'], mode: ['3'] } : choices.columns;
  const roles = Object.entries({ ...kept, [role]: columns.map((at) => String(at + 1)) });
  const typed = roles.map(([name, given]) => `${name}=${given.join('+').replaceAll(' ', '_') || 'none'}`);
  return printable(`--columns ${typed.join(',')}`);
}

/** `words` are the column's for a request and a release, where they are not ours. */
export function unreadEventsWarning(
  layout: Layout,
  choices: Choices,
  column: number,
  words?: readonly string[],
): string {
  const modes = words ? ` --modes ${typedWord(words[0])}=acquire,${typedWord(words[1])}=release` : '';
  return (
    `Every row was read as a request, though the column ${quoted(layout.names[column])} may mark releases. ` +
    `If so, add ${columnsFlag(layout, choices, 'event', [column])}${modes}`
  );
}

/** A column's two values, if locks often come twice: first with the one, and then with the other. */
function pairedValues(rows: Rows, { txn, key, mode }: Layout, column: number): string[] | undefined {
  const open = new Map<string, string>();
  const pairs: string[] = [];
  for (const cells of rows) {
    const lock = [...txn, ...key, ...mode].map((at) => cells[at]).join('\n');
    if (open.has(lock)) pairs.push(`${open.get(lock)}\n${cells[column] ?? ''}`);
    if (!open.delete(lock)) open.set(lock, cells[column] ?? '');
  }
  if (pairs.length < Math.max(2, rows.length / 8) || new Set(pairs).size > 1) return undefined;
  const words = pairs[0].split('\n');
  return words[0] === words[1] || eventOfWord(words[1]) === 'grant' ? undefined : words;
}

/** A warning, if a column that is not read as events seems to tell requests from releases. */
function unreadEvents(rows: Rows, layout: Layout, choices: Choices): string | undefined {
  const { names, txn, key, mode, type, event } = layout;
  for (const [at, name] of names.entries()) {
    if (event >= 0 || [...txn, ...key, ...mode].includes(at) || TIME.test(plainWord(name))) continue;
    const values = [...new Set(rows.map((cells) => cells[at] ?? ''))].sort();
    const mayHoldEvents = EVENT.test(plainWord(name)) || /^\d+$/.test(name);
    if (mayHoldEvents && values.some((value) => eventOfWord(value) === 'release'))
      return unreadEventsWarning(layout, choices, at);
    const few = values.length <= MOST_EVENTS && !ID_SCOPE.test(plainWord(name)) && !/grant|wait/i.test(name);
    if (few && at !== type && values.some(mentionsRelease)) return unreadEventsWarning(layout, choices, at);
    const numbers = /^(action|task|event)(type)?$/.test(plainWord(name)) && values.join() === '0,1';
    const words = numbers ? values : few && pairedValues(rows, layout, at);
    if (words) return unreadEventsWarning(layout, choices, at, words);
  }
  return undefined;
}

/** What a file's first rows say against leaving some column aside. */
export function ignoredColumnWarnings(rows: Rows, layout: Layout, choices: Choices): string[] {
  if (layout.database) return [];
  const { txn, key, event } = choices.columns;
  const warnings = [
    !txn && (loneLocks(rows, layout) ?? sharedIds(rows, layout, choices)),
    !key && sharedKeys(rows, layout, choices),
    !event && unreadEvents(rows, layout, choices),
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}
