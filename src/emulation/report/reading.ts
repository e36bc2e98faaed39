import { grouped, plural } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import type { TraceNote, TraceReading, TraceSource } from '../../protocol/trace-reading.js';
import { paragraph } from './layout.js';

const SHOWN = 20;
const LABELS: Record<TraceNote['kind'], string> = {
  read: 'Note',
  approximated: 'Approximated',
  'left out': 'Left out',
};

function sourceLines({ format, files, columns, ignored }: TraceSource): string[] {
  // Spaces let a long key go over several lines.
  const roles = Object.entries(columns).map(
    ([role, names]) => `${role}=${names.join(names.join().length > 50 ? ' + ' : '+')}`,
  );
  return [
    ...paragraph('Format', `${format}, ${plural(files, 'file')}`),
    ...paragraph('Columns', printable(roles.join(', '))),
    ...(ignored.length > 0 ? paragraph('Ignored', printable(ignored.join(', '))) : []),
  ];
}

/** What a trace was read as, for a report. */
export function readingLines({ sources, notes }: TraceReading): string[] {
  const hidden = Math.max(0, sources.length - SHOWN) + Math.max(0, notes.length - SHOWN);
  const sorted = Object.keys(LABELS).flatMap((kind) => notes.filter((note) => note.kind === kind));
  return [
    ...sources.slice(0, SHOWN).flatMap(sourceLines),
    ...sorted
      .slice(0, SHOWN)
      .flatMap(({ kind, text, rows }) => paragraph(LABELS[kind], rows > 0 ? `${text} (${plural(rows, 'row')})` : text)),
    ...(hidden > 0 ? paragraph('', `… and ${grouped(hidden)} more; trace stats --json lists all`) : []),
  ];
}
