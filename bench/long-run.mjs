// Compares what a run of the default length says of a long run with a run 20 times as long, on random settings:
// node bench/long-run.mjs [CASES] [SEED]
import fc from 'fast-check';
import { emulate } from '../dist/index.js';

const [cases = 30, seed = 1] = process.argv.slice(2).map(Number);
const oneOf = fc.constantFrom;
const LONG_TXNS = 20 * 400;

const settings = fc.record({
  design: oneOf('1C1L-1A2T', '2C2L-2A2T', '2C2L-4A8T', '4C4L-4A8T', '4C4L-8A4T', '4C4L-2A64T', '2N-2C2L-2A16T'),
  platform: oneOf('fpga', 'fpga', 'fpga', 'fpga', 'cpu'),
  policy: oneOf('wait', 'wait', 'no-wait', 'wait-die'),
  retries: oneOf(0, 0, 4),
  outstandingAccesses: oneOf(1, 8),
  burstLoad: fc.boolean(),
  workload: oneOf('tpcc', 'ycsb'),
  ycsbSkew: oneOf(0, 0.6, 0.8),
  ycsbLocksPerTxn: oneOf(1, 4, 16),
  seed: fc.integer({ min: 1, max: 1e6 }),
});

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const tally = {};
for (const start of fc.sample(settings, { numRuns: cases, seed, unbiased: true })) {
  const { result, caveats } = await emulate(start, { threads: 1 });
  const long = (await emulate({ ...start, txns: LONG_TXNS }, { threads: 1 })).result.overallTxnPerSecond;
  // Without the caveat, the run's own rate is all that it says of a long one.
  const caveat = caveats.find(({ kind }) => kind === 'startAndDrain');
  const estimate = caveat?.longRunTxnPerSecond ?? result.overallTxnPerSecond;
  const [low, high] = caveat?.longRunRange ?? [estimate, estimate];
  const near = Math.abs(estimate / long - 1) <= 0.03;
  const outcome = near ? 'within 3%' : long >= low && long <= high ? 'within its range' : 'MISSED';
  const group = caveat ? 'with an estimate' : 'without';
  tally[group] = { ...tally[group], [outcome]: (tally[group]?.[outcome] ?? 0) + 1 };
  const said = caveat ? `estimate ${percent(estimate / long - 1)} ±${percent(high / estimate - 1)}` : 'no estimate';
  const others = caveats.filter((other) => other !== caveat && other.kind !== 'idleSetting').map(({ kind }) => kind);
  console.log(`${outcome}: run ${percent(result.overallTxnPerSecond / long - 1)}, ${said}`, ...others);
  if (outcome === 'MISSED') console.log(`  ${JSON.stringify(start)}`);
}
console.table(tally);
