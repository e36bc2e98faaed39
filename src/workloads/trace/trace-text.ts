import type { TraceOptions } from '../../protocol/settings.js';
import type { TraceReading } from '../../protocol/trace-reading.js';
import type { Transaction } from '../../protocol/transaction.js';
import { choicesOf } from './context.js';
import { KeyCounter } from './key-counter.js';
import { type Sorter, storedTransaction } from './locks/scattered-rows.js';
import { readingOf } from './reading.js';
import { TraceParser } from './trace-parser.js';

function sorterInMemory(): Sorter {
  const texts: string[] = [];
  return { add: (text) => texts.push(text), drain: async (take) => texts.sort().forEach(take) };
}

/** Reads a trace that is already in memory, also in a browser. `name` stands for its path in messages. */
export async function readTraceText(
  text: string,
  options: TraceOptions = {},
  name = 'The trace',
): Promise<{ txns: Transaction[]; reading: TraceReading }> {
  const choices = choicesOf(options);
  const parser = new TraceParser(name, choices, {
    rememberedIds: Infinity,
    openingRows: 2 ** 13,
    sorter: sorterInMemory,
  });
  const txns = parser.read(text.replace(/^\ufeff/, '').split(/\r\n?|\n/));
  const rest = await parser.end();
  if (Array.isArray(rest)) for (const txn of rest) txns.push(txn);
  else await rest.drain((stored) => txns.push(storedTransaction(stored)));
  const keys = new KeyCounter();
  for (const txn of txns) keys.add(txn);
  return { txns, reading: readingOf([{ path: name, choices, understood: parser.understood }], keys) };
}
