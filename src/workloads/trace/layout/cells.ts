import { parse } from 'csv-parse/sync';
import { codeOf } from '../../../files/causes.js';

/** In the order in which they are tried. A space stands for any run of white space. */
export const SEPARATORS = [',', ';', '\t', '|', '│', ' '] as const;
export type Separator = (typeof SEPARATORS)[number];

const SIMPLY_QUOTED = /^"[^"]*"$/;

function splitPlain(line: string, separator: Separator): string[] {
  if (separator === ' ') return line.trim().split(/\s+/);
  const cells: string[] = [];
  let start = 0;
  for (let end = line.indexOf(separator); end >= 0; end = line.indexOf(separator, start)) {
    cells.push(line.slice(start, end).trim());
    start = end + 1;
  }
  cells.push(line.slice(start).trim());
  return cells;
}

/** csv-parse is several times slower than `splitPlain`, so it gets only rows with separators or quotes inside quotes. */
function splitQuoted(line: string, separator: Separator): string[] | undefined {
  const plain = splitPlain(line, separator);
  if (plain.every((cell) => !cell.startsWith('"') || SIMPLY_QUOTED.test(cell))) {
    return plain.map((cell) => (cell.startsWith('"') ? cell.slice(1, -1).trim() : cell));
  }
  try {
    const spaced = separator === ' ';
    const options = { delimiter: spaced ? [' ', '\t'] : separator, trim: !spaced, relax_quotes: true };
    const cells = parse(line.replace(/^\ufeff/, ''), { ...options, record_delimiter: '\0' })[0].map((cell) =>
      cell.trim(),
    );
    return spaced ? cells.filter((cell) => cell !== '') : cells;
  } catch (error) {
    if (!/^(CSV_|INVALID_)/.test(codeOf(error))) throw error;
    return undefined;
  }
}

/** A row's cells without padding and quotes. Undefined if its quotes do not close. */
export function cellsOf(line: string, separator: Separator): string[] | undefined {
  return line.includes('"') ? splitQuoted(line, separator) : splitPlain(line, separator);
}

export function dropEmptyEnd(cells: string[]): string[] {
  while (cells.length > 0 && cells[cells.length - 1] === '') cells.pop();
  return cells;
}

/** Whether a line ends inside a quoted cell, where the separator is not known yet. */
export function endsInQuotes(line: string): boolean {
  return line.split('"').length % 2 === 0 && SEPARATORS.some((mark) => mark !== ' ' && !cellsOf(line, mark));
}

const isQualifier = (cell: string): boolean => cell === 'GAP' || cell === 'REC_NOT_GAP' || cell === 'INSERT_INTENTION';

/** MySQL writes modes such as `X,GAP` without quotes, also between commas. This makes them one cell again. */
export function rejoinMode(cells: string[], mode: number): void {
  while (
    mode + 1 < cells.length &&
    isQualifier(cells[mode + 1].endsWith('\\') ? cells[mode + 1].slice(0, -1) : cells[mode + 1])
  ) {
    cells.splice(mode, 2, `${cells[mode]},${cells[mode + 1]}`.replaceAll('\\', ''));
  }
}
