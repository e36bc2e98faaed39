import { wrapAnsi } from 'fast-wrap-ansi';

const LABEL_WIDTH = 13;
const COLUMNS = { piped: 80, least: 60, most: 100 };

/** What is never broken over two lines, though it has spaces. */
const UNBROKEN = [
  /`[^`]*`/,
  /"[^"]{0,60}"/,
  /npx lockloom .*/,
  /--(?:set|vary|columns|modes) \S+=/,
  /--(?:engine|platform|workload|only) [a-z]/,
  /--[a-z-]+ [\dA-Z]/,
  /, line \d/,
  / → \d/,
  /\d (?:[nµm]?s|[kMG]?bit|M|MHz|cycles|txn\/s|lock\/s)\b/,
];
const WORD = new RegExp(`(?:${UNBROKEN.map(({ source }) => source).join('|')}|[^ ])+ *`, 'g');

/** The terminal's width, kept within a range that reads well. It is 80 in a pipe, a file or a browser. */
export function outputWidth({ columns }: { readonly columns?: number } = globalThis.process?.stdout ?? {}): number {
  return columns ? Math.max(COLUMNS.least, Math.min(COLUMNS.most, columns)) : COLUMNS.piped;
}

/** Fills lines with pieces, each of which ends with the spaces that follow it. One that is too long stands alone. */
function filled(pieces: readonly string[], width: number): string[] {
  // `wrapAnsi` gets a placeholder of the same width for each piece, so that it neither breaks nor changes a piece.
  const standIns = pieces.map((piece) => piece.replace(/\s(?! *$)|[^\S ]|\p{Cc}/gu, '_')).join('');
  const left = [...pieces];
  return wrapAnsi(standIns, width)
    .split('\n')
    .map((line) => left.splice(0, line.match(/[^ ]+/g)?.length ?? 0))
    .map((onLine) => onLine.join('').trimEnd());
}

/**
 * Text in lines of at most `width`, of which all but the first start with `indent`. A word, a flag with its value, a
 * command (from `npx lockloom` to the end of its line) and anything in backticks stay whole, even where too long.
 */
export function wrapped(text: string, indent = '', width = outputWidth()): string {
  const lines = text.split('\n').flatMap((line) => {
    const margin = line.slice(0, line.search(/[^ ]|$/));
    const parts = filled(line.match(WORD) ?? [], width - margin.length - indent.length);
    return parts.map((part, n) => margin + (n > 0 ? indent : '') + part);
  });
  return lines.join('\n');
}

const labelled = (label: string, lines: readonly string[]): string[] =>
  lines.map((line, n) => (n === 0 ? label : '').padEnd(LABEL_WIDTH) + line);

/** A label and its items, wrapped between items and indented under the first. An item is never broken. */
export function row(label: string, items: readonly string[], separator = '  '): string[] {
  const pieces = items.map((item, n) => (n + 1 < items.length ? item + separator : item));
  return items.length > 0 ? labelled(label, filled(pieces, outputWidth() - LABEL_WIDTH)) : [];
}

/** A label and its text, wrapped as by `wrapped`. */
export function paragraph(label: string, text: string): string[] {
  return labelled(label, wrapped(text, '', outputWidth() - LABEL_WIDTH).split('\n'));
}
