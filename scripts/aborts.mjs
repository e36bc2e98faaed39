// Aborts sweeps and runs on threads at random times, from their start until a little after their first progress. It
// fails if one leaves a worker behind, or takes the process down. Usage: node scripts/aborts.mjs [COUNT]
import assert from 'node:assert/strict';
import { emulate, sweep } from '../dist/index.js';

const count = Number(process.argv[2] ?? 500);
const SMALL = { design: '1C1L-1A2T', workload: 'ycsb' };
const STARTS = [
  (options) => sweep({ ...SMALL, txns: 100 }, { vary: {}, seeds: 1000, threads: 1, ...options }),
  (options) => emulate({ ...SMALL, txns: 1e9 }, { threads: 2, ...options }),
];

let [started, alive] = [0, 0];
process.on('worker', (worker) => {
  started++;
  alive++;
  worker.on('exit', () => alive--);
});

/** Without a delay it aborts on the first progress. It gives the milliseconds until the abort. */
async function abortOnce(start, delayMs) {
  const stop = new AbortController();
  const startedAt = performance.now();
  const abort = () => stop.abort(performance.now() - startedAt);
  if (delayMs !== undefined) setTimeout(abort, delayMs);
  const onProgress = ({ fraction }) => delayMs === undefined && fraction > 0 && abort();
  await assert.rejects(start({ signal: stop.signal, onProgress }), (error) => error === stop.signal.reason);
  assert.equal(alive, 0, 'A worker was left behind.');
  return stop.signal.reason;
}

const startMs = [];
for (let n = 0; n < count; n++) {
  const kind = n % STARTS.length;
  // The time to start is taken again now and then, since it follows the machine's load.
  if (n % 50 < STARTS.length) startMs[kind] = await abortOnce(STARTS[kind]);
  await abortOnce(STARTS[kind], 1.1 * Math.random() * startMs[kind]);
}
console.log(`${count} aborts at random times left none of ${started} workers behind.`);
