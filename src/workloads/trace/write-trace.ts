import { setImmediate as nextTurn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import type { OutputFile } from '../../files/output-file.js';
import type { Transaction, Workload } from '../../protocol/transaction.js';

/** Each block becomes one gzip member, which every gzip reader joins up again. */
const BLOCK_CHARS = 2 ** 19;

/** Built-in workloads have integer keys and plain names, so nothing needs quotes. */
function rowsOf({ id, type, locks }: Transaction): string {
  let rows = '';
  for (const { key, mode } of locks) rows += `${id},${key},${mode},${type}\n`;
  return rows;
}

/** Writes the first `txns` transactions of a built-in workload as a four-column trace, and counts their locks. */
export async function writeTrace(
  workload: Workload,
  txns: number,
  output: OutputFile,
  options: { gzip: boolean; onProgress(txns: number): void },
): Promise<number> {
  const [feed] = workload.open(1);
  let written = 0;
  let locks = 0;
  let block = '';
  for await (const batch of { [Symbol.asyncIterator]: () => feed }) {
    for (const txn of batch.slice(0, txns - written)) {
      block += rowsOf(txn);
      locks += txn.locks.length;
      written++;
    }
    if (block.length < BLOCK_CHARS && written < txns) continue;
    output.write(options.gzip ? gzipSync(block) : block);
    if (written === txns) break;
    block = '';
    options.onProgress(written);
    await nextTurn();
  }
  return locks;
}
