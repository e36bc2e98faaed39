// Follows the diagnosis's advice on random settings, and counts how often it helps: node bench/advice.mjs [CASES] [SEED]
import fc from 'fast-check';
import { diagnose, emulate } from '../dist/index.js';

const [cases = 200, seed = 1] = process.argv.slice(2).map(Number);
const oneOf = fc.constantFrom;
const rarely = (usual, ...others) => oneOf(usual, usual, usual, ...others);

const starts = fc.record({
  design: oneOf('1C1L-1A2T', '1C1L-4A8T', '2C2L-2A2T', '2C2L-4A8T', '4C4L-4A8T', '4C4L-8A4T', '2C2L-4A1T'),
  workload: oneOf('tpcc', 'ycsb', 'ycsb'),
  txns: oneOf(100),
  seed: fc.integer({ min: 1, max: 1000 }),
  ycsbSkew: oneOf(0, 0.6, 0.8, 1),
  ycsbLocksPerTxn: oneOf(4, 16),
  ycsbWriteShare: oneOf(0.1, 0.5),
  tableEntries: rarely(65536, 256, 4096),
  mapping: rarely('hash', 'modulo'),
  waitQueueEntries: rarely(4096, 2),
  timeoutCycles: rarely(8192, 8, 1024),
  policy: rarely('wait', 'no-wait', 'wait-die'),
  queueOrder: rarely('bypass', 'fair'),
  retries: rarely(0, 8),
  outstandingAccesses: rarely(1, 8),
  burstLoad: rarely(false, true),
  platform: oneOf(...Array(7).fill('fpga'), 'cpu'),
});

/** At least a tenth fewer aborts, or 2% more throughput. */
const helped = (improves, before, after) => (improves === 'abortRate' ? after <= 0.9 * before : after >= 1.02 * before);

const tally = {};
for (const start of fc.sample(starts, { numRuns: cases, seed })) {
  const { result, diagnosis } = await diagnose(start);
  const { advice } = diagnosis;
  const name = advice ? `${advice.improves}: ${Object.keys(advice.set).join(', ')}` : 'no advice';
  tally[name] ??= { given: 0, helped: 0 };
  tally[name].given++;
  if (!advice) continue;
  const [before, after] = [result, (await emulate({ ...start, ...advice.set })).result].map((r) => r[advice.improves]);
  if (helped(advice.improves, before, after)) tally[name].helped++;
  else console.error(`${name}: ${before.toPrecision(4)} to ${after.toPrecision(4)} on ${JSON.stringify(start)}`);
}
console.table(Object.fromEntries(Object.entries(tally).sort()));
