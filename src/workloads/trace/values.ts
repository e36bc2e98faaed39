import { quoted } from '../../files/printable.js';

/** What is wrong with a row. The parser adds the file and, unless it is given, the line being read. */
export class RowFault extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

export const UNCLOSED_QUOTE = 'A quoted cell is not closed, or text follows its closing quote.';

const EXACT_DIGITS = 15;
const DIGIT_ZERO = 48;
/** As in 1.2E+11. Hexadecimal keys such as 12e4 have no sign. */
const ROUNDED_NUMBER = /^\d(?:[.,]\d+)?[eE]\+\d+$/;
/** As in 120,334 or 120334.0. */
export const DRESSED_INTEGER = /^(?:[1-9]\d{0,2}(?:[,.'’\s]\d{3})+|\d+[.,]0+)$/;
const LOST_VALUE = /^(?:#?N\/A|#REF!|#VALUE!|#NAME\?|#NUM!|#DIV\/0!|#{3,}|NaN|nan|n\/a|-?inf)$/;
const FULL_WIDTH_DIGITS = /^[０-９]+$/;
const SQL_NULL = /^(?:\\N|[([<]?(?:NULL|Null|null)[)\]>]?)$/;
/** All of these in one test, for the many cells that are none of them. */
const SUSPECT = new RegExp(
  `^(?:${[ROUNDED_NUMBER, LOST_VALUE, SQL_NULL, FULL_WIDTH_DIGITS].map(({ source }) => source.slice(1)).join('|')})`,
);

export const startsWithDigit = (text: string): boolean => (text.charCodeAt(0) - DIGIT_ZERO) >>> 0 <= 9;

/** The value of a short integer without leading zeros, or else −1. */
export function plainInteger(text: string, from = 0, to = text.length): number {
  const length = to - from;
  if (length === 0 || length > EXACT_DIGITS || (length > 1 && text.charCodeAt(from) === DIGIT_ZERO)) return -1;
  let value = 0;
  for (let at = from; at < to; at++) {
    const digit = text.charCodeAt(at) - DIGIT_ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** A cell's text, which is empty where it is a database's NULL. */
export const present = (cell: string | undefined): string => (!cell || SQL_NULL.test(cell) ? '' : cell);

export const hasAny = (cells: readonly string[], columns: readonly number[]): boolean =>
  columns.some((at) => present(cells[at]) !== '');

/** Refuses a key or an id that is missing, or that a spreadsheet has spoilt. */
export function checkIntact(what: string, text: string): void {
  if (text === '') throw new RowFault(`The ${what} is empty.`);
  if (text.includes('\n')) throw new RowFault(UNCLOSED_QUOTE);
  if (!SUSPECT.test(text)) return;
  if (LOST_VALUE.test(text) || SQL_NULL.test(text)) {
    const advice = what === 'key' ? ' If other columns help to name the lock, join them: --columns key=A+B.' : '';
    throw new RowFault(`The ${what} is ${quoted(text)}, which marks a missing value.${advice}`);
  }
  if (FULL_WIDTH_DIGITS.test(text)) throw new RowFault(`The ${what} ${quoted(text)} has full-width digits. Use 0–9.`);
  throw new RowFault(
    `The ${what} ${quoted(text)} is in a spreadsheet's exponent form, which loses digits. ` +
      'Export it again from the original, with that column formatted as text.',
  );
}

/** Several cells as one text, such that different cells never give the same. Some may be missing, but not all. */
export function joined(what: string, cells: readonly string[], columns: readonly number[]): string {
  const parts = columns.map((column) => present(cells[column]));
  while (parts.at(-1) === '') parts.pop();
  if (parts.length === 0) throw new RowFault(`Every column of the ${what} is empty or NULL.`);
  for (const part of parts) if (part !== '') checkIntact(what, part);
  return parts.map((part) => part.replace(/[|\\]/g, '\\$&')).join('|');
}
