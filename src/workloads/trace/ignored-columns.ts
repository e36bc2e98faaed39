import { quoted } from '../../files/printable.js';
import { plainWord } from '../../protocol/trace-options.js';
import { EVENT, SESSION, TIME } from './column-names.js';
import type { Choices, Layout } from './layout.js';
import { eventOfWord } from './mode-words.js';

/** So many of a file's first rows are looked at. */
export const SAMPLE_ROWS = 256;
/** A column with fewer values is more likely a status or a kind. */
const FEWEST_GROUPS = 4;

/** A warning, if each of these rows is a transaction of its own while another column would group them. */
function loneLocks(rows: readonly (readonly string[])[], layout: Layout): string | undefined {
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

/** A warning, if a column that is not read as events seems to tell requests from releases. */
function unreadEvents(
  rows: readonly (readonly string[])[],
  { names, txn, key, mode, event }: Layout,
): string | undefined {
  for (const [at, name] of names.entries()) {
    if (event >= 0 || [...txn, ...key, ...mode].includes(at)) continue;
    const values = [...new Set(rows.map((cells) => cells[at] ?? ''))].sort();
    const numbers = /^(action|task|event)(type)?$/.test(plainWord(name)) && values.join() === '0,1';
    const words =
      (EVENT.test(plainWord(name)) || /^\d+$/.test(name)) && values.some((value) => eventOfWord(value) === 'release');
    if (!numbers && !words) continue;
    const flags = `--columns event=${at + 1}${numbers ? ' --modes 0=acquire,1=release' : ''}`;
    return `Every row was read as a request, though the column ${quoted(name)} may mark releases. If so, add ${flags}`;
  }
  return undefined;
}

/** What a file's first rows say against leaving some column aside. */
export function ignoredColumnWarnings(
  rows: readonly (readonly string[])[],
  layout: Layout,
  { columns }: Choices,
): string[] {
  if (layout.database) return [];
  const warnings = [!columns.txn && loneLocks(rows, layout), !columns.event && unreadEvents(rows, layout)];
  return warnings.filter((warning) => typeof warning === 'string');
}
