import { printable } from '../../files/printable.js';
import type { TraceNote, TraceReading, TraceSource } from '../../protocol/trace-reading.js';
import type { Choices, Notes } from './context.js';
import type { KeyCounter } from './key-counter.js';

/** What is known of a file after so many of its lines. */
export interface Understood {
  readonly source: Omit<TraceSource, 'files'>;
  readonly isListing: boolean;
  readonly notes: Notes;
  readonly lines: number;
}

type FileRead = Readonly<{ path: string; choices: Choices; understood?: Understood }>;

/** With fewer transactions than this, it is not suspicious if they share no key, or if all use the same one. */
const FEWEST_TXNS = 5;

function keyWarnings({ txns, distinct, shared, exact }: KeyCounter, { understood }: FileRead): string[] {
  if (txns < FEWEST_TXNS || !exact || (shared > 0 && distinct > 1)) return [];
  const finding =
    shared === 0
      ? `No key is shared by two of the ${txns.toLocaleString('en')} transactions looked at, so none would wait for another`
      : 'Every lock is on one key';
  const taken = Object.entries(understood?.source.columns ?? {}).map(([role, names]) => `${role}=${names.join('+')}`);
  const advice = ` The columns taken were ${taken.join(', ')}. If they are wrong, name others with --columns.`;
  return [printable(`${finding}.${understood?.isListing ? '' : advice}`)];
}

/** What the files have to tell, each thing once. */
export function readingOf(files: readonly FileRead[], keys: KeyCounter): TraceReading {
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
    for (const text of understood.notes.warnings) warned.set(text, [...(warned.get(text) ?? []), path]);
    for (const word of understood.notes.usedWords) unused.delete(word);
  }
  const idle = printable(`Of the words in --modes, no row had ${[...unused].join(', ')}`);
  const warnings = [...warned].map(([text, [path, ...others]]) =>
    printable(`${path}${others.length > 0 ? ` and ${others.length} more` : ''}: ${text}`),
  );
  return {
    sources: [...sources.values()],
    notes: [...notes.values(), ...(unused.size > 0 ? [{ kind: 'read', text: idle, rows: 0 } as const] : [])],
    warnings: [...warnings, ...keyWarnings(keys, files[0])],
  };
}
