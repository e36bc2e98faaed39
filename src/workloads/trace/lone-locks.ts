import { quoted } from '../../files/printable.js';
import { plainWord } from '../../protocol/trace-options.js';
import { SESSION, TIME } from './column-names.js';
import type { Layout } from './layout.js';

/** So many of a file's first rows are looked at. */
export const SAMPLE_ROWS = 256;
/** A column with fewer values is more likely a status or a kind. */
const FEWEST_GROUPS = 4;

/** A warning, if each of these rows is a transaction of its own while another column would group them. */
export function loneLocksWarning(rows: readonly (readonly string[])[], layout: Layout): string | undefined {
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
