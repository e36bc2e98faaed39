import { printable } from '../../files/printable.js';
import type { TraceNote, TraceReading, TraceSource } from '../../protocol/trace-reading.js';
import type { KeyCounter } from './key-counter.js';
import type { TraceFile } from './trace-file.js';

/** Among fewer, neither no shared key nor a single key is remarkable. */
const FEWEST_TXNS = 5;

function columnsText({ columns }: TraceSource): string {
  return Object.entries(columns)
    .map(([role, names]) => `${role}=${names.join('+')}`)
    .join(', ');
}

function keyWarnings({ txns, distinct, shared, exact }: KeyCounter, [source]: readonly TraceSource[]): string[] {
  if (txns < FEWEST_TXNS || !exact || (shared > 0 && distinct > 1)) return [];
  const finding =
    shared === 0
      ? `No key is shared by two of the ${txns.toLocaleString('en')} transactions looked at, so none would wait for another`
      : 'Every lock is on one key';
  return [
    printable(
      `${finding}. The columns taken were ${columnsText(source)}. If they are wrong, name others with --columns.`,
    ),
  ];
}

/** What the files have to tell, each thing once. */
export function readingOf(files: readonly TraceFile[], keys: KeyCounter): TraceReading {
  const sources = new Map<string, TraceSource>();
  const notes = new Map<string, TraceNote>();
  const warned = new Map<string, string[]>();
  const [{ choices }] = files;
  const unused = new Set([...choices.modes.keys(), ...choices.events.keys()]);
  for (const { path, understood } of files) {
    if (!understood) continue;
    const name = JSON.stringify(understood.source);
    sources.set(name, { ...understood.source, files: (sources.get(name)?.files ?? 0) + 1 });
    for (const [text, note] of understood.notes.counted) {
      if (note.rows > 0) notes.set(text, { ...note, rows: note.rows + (notes.get(text)?.rows ?? 0) });
    }
    for (const text of understood.notes.warnings)
      warned
        .set(text, warned.get(text) ?? [])
        .get(text)
        ?.push(path);
    for (const word of understood.notes.usedWords) unused.delete(word);
  }
  const idle = printable(`Of the words in --modes, no row had ${[...unused].join(', ')}`);
  const warnings = [...warned].map(([text, [path, ...others]]) =>
    printable(`${path}${others.length > 0 ? ` and ${others.length} more` : ''}: ${text}`),
  );
  return {
    sources: [...sources.values()],
    notes: [...notes.values(), ...(unused.size > 0 ? [{ kind: 'read', text: idle, rows: 0 } as const] : [])],
    warnings: [...warnings, ...keyWarnings(keys, [...sources.values()])],
  };
}
