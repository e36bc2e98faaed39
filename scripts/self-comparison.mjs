// How often a design "beats" itself under other jitter: the figure in docs/guides/sweeps.md. Build first.
import { measure, sampleOf } from '../dist/explore/compare/measured.js';
import { verdictOn } from '../dist/explore/compare/verdict.js';
import { emulate, hardwareCost } from '../dist/index.js';

const COMPARISONS = 50;
/** From little contention to much, where jitter decides who aborts. */
const CASES = [
  [{ design: '2C2L-2A4T', txns: 40 }, 3],
  [{ design: '1C1L-4A8T', txns: 20, tableEntries: '4K' }, 2],
  [{ design: '2C2L-4A8T', txns: 40, workload: 'ycsb', ycsbSkew: 0.9, ycsbLocksPerTxn: 8 }, 3],
  [{ design: '2C2L-4A4T', txns: 40, workload: 'ycsb', ycsbKeys: 500, ycsbLocksPerTxn: 4, policy: 'no-wait' }, 5],
];

let all = 0;
for (const [settings, seeds] of CASES) {
  let winners = 0;
  for (let n = 0; n < COMPARISONS; n++) {
    const designs = [];
    for (const jitter of [2 * n + 1, 2 * n + 2]) {
      const samples = [];
      for (let repeat = 0; repeat < seeds; repeat++) {
        const seed = 1 + n * seeds + repeat;
        const { config, result } = await emulate({ ...settings, jitter, seed }, { engine: 'compiled', threads: 1 });
        samples.push(sampleOf(config, result, repeat));
      }
      designs.push({ ...measure(samples, false), cost: hardwareCost(settings) });
    }
    if (verdictOn(designs).kind !== 'tie') winners++;
  }
  console.log(`${winners} of ${COMPARISONS} on ${seeds} seeds: ${JSON.stringify(settings)}`);
  all += winners;
}
console.log(`${all} of ${COMPARISONS * CASES.length} comparisons declared a winner.`);
