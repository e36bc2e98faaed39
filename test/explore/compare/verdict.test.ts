import { describe, expect, it } from 'vitest';
import { caveatsOf } from '../../../src/analysis/caveats/caveats.js';
import { tuneReport } from '../../../src/cli/tune/report.js';
import { intervalOf } from '../../../src/explore/compare/interval.js';
import { latencyText, measure, sampleOf } from '../../../src/explore/compare/measured.js';
import { verdictOn } from '../../../src/explore/compare/verdict.js';
import { verdictText } from '../../../src/explore/compare/wording.js';
import { capacityText } from '../../../src/explore/sweep/summary-text.js';
import { emulate, hardwareCost } from '../../../src/index.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { below, randomFor } from '../../../src/workloads/random.js';

const { result } = await emulate({ design: '1C1L-4A2T', txns: 1 }, { engine: 'compiled', threads: 1 });

const runWith = (settings, changes) => {
  const changed = { ...result, bottleneck: { kind: 'slots' }, ...changes };
  return { result: changed, caveats: changes.caveats ?? caveatsOf({ settings, result: changed }) };
};

/** A design with these throughputs on the seeds from 1 on. */
function design(rates, settings = {}, more = {}) {
  const config = resolveSettings(settings);
  const runs = rates.map((rate, n) =>
    sampleOf({ ...config, seed: n + 1 }, runWith(config, { overallTxnPerSecond: rate, ...more }), n),
  );
  return { ...measure(runs, true), cost: hardwareCost(config) };
}

/** Of 100 large transactions beside 900 small ones. */
const dropping = (aborted, skipped = 0) => ({
  aborts: {
    byType: [],
    bySize: [
      { minLocks: 2, maxLocks: 3, txns: 900, aborted: 0, skipped: 0 },
      { minLocks: 64, maxLocks: 100, txns: 100, aborted, skipped },
    ],
    lockShare: 0,
  },
});

const SMALL = { design: '2C2L' };
const TRACE = { trace: ['a.csv'] };

it("gives Student's interval", () => {
  // t is 4.303 for two degrees of freedom, and the standard error 1 / √3.
  expect(intervalOf([9, 10, 11]).map((end) => end.toFixed(3))).toEqual(['7.516', '12.484']);
  expect(intervalOf([9])).toBeNull();
});

it("says that a user's machines are not costed where it calls one of a tie the cheapest", () => {
  const text = (settings) => {
    const verdict = verdictOn([design([100, 120, 90]), design([110, 100, 105], settings)]);
    return [verdictText(verdict, { number: () => '#', label: () => '' })].flat().join(' ');
  };
  expect(text({ machines: 'mine.ts' })).toContain('counting your machines at the cost of ours');
  expect(text({ retries: 1 })).toContain('The cheapest of them is');
});

it('pairs the seeds, and so sees a small lead under a large spread', () => {
  const [a, b] = [design([100, 200, 300]), design([103, 205, 309])];
  expect(verdictOn([a, b])).toMatchObject({
    kind: 'winner',
    fastest: b,
    rival: { lead: { gain: expect.closeTo(0.028, 3) } },
  });
  expect(verdictOn([a, design([309, 103, 205])]).kind).toBe('tie');
});

it('names the cheapest of the tied, where a lead is certain but negligible', () => {
  const [slow, cheap, dear] = [
    design([5e4, 6e4], { design: '1C1L' }),
    design([1e5, 1.2e5], SMALL),
    design([100_002, 120_002]),
  ];
  expect(verdictOn([slow, dear, cheap])).toMatchObject({ kind: 'tie', fastest: dear, tied: [cheap, dear] });
});

it('declares no winner from one seed, but does on a trace, where seeds change nothing', () => {
  expect(verdictOn([design([100]), design([200])]).kind).toBe('untested');
  const repeated = design([200, 200, 200], TRACE);
  expect(repeated.means.overallTxnPerSecond.interval95).toBeNull();
  expect(verdictOn([design([100], TRACE), repeated]).kind).toBe('winner');
  const jittered = { ...TRACE, jitter: 1 };
  expect(verdictOn([design([100, 100], jittered), design([200, 200], jittered)]).kind).toBe('untested');
});

it('calls a large lead that is unsure a lack of seeds, not a tie', () => {
  const verdict = verdictOn([design([650_000, 660_000]), design([4000, 40_000])]);
  expect(verdict.kind).toBe('untested');
  expect(verdictText(verdict, { number: () => '#', label: () => '' })).toMatch(/^Too few seeds/);
});

it('has tune list every finalist of a tie, also one that is not on the front', () => {
  const finalists = [design([100, 120, 90], SMALL), design([110, 100, 105]), design([105, 110, 95], { retries: 1 })];
  const [front, others] = [finalists.slice(0, 1), finalists.slice(1)];
  const search = { budget: {}, maxAbortRate: 0.01, against: 'luts', designs: { inSpace: 3, tried: 3, confirmed: 3 } };
  const text = tuneReport({ ...search, front, others, rejected: [], verdict: verdictOn(finalists) });
  expect(text).toContain('No clear winner among #1, #2 and #3.');
  expect(text.match(/^#\d +npx/gm)).toHaveLength(3);
});

it('names no winner that only start and drain make', () => {
  const longRun = (rate) => ({
    caveats: [{ kind: 'startAndDrain', longRunTxnPerSecond: rate, longRunRange: [0, rate] }],
  });
  const quickStart = design([1000, 1010]);
  const verdict = verdictOn([quickStart, design([900, 909], SMALL, longRun(1020))]);
  expect(verdict.kind).toBe('tie');
  expect(verdictText(verdict, { number: () => '#', label: () => '' })).toContain('only from start and drain');
  expect(verdictOn([quickStart, design([900, 909], SMALL, longRun(950))]).kind).toBe('winner');
});

it('passes over a design that does not fit, unless asked', () => {
  const [small, huge] = [design([100, 101], SMALL), design([200, 202], { design: '16C16L' })];
  expect(verdictOn([small, huge])).toMatchObject({ kind: 'only', fastest: small, passedOver: [huge] });
  expect(verdictOn([small, huge], { allowUnfit: true })).toMatchObject({ kind: 'winner', fastest: huge });
  expect(verdictOn([huge])).toEqual({ kind: 'noneFits' });
});

describe('a design that drops the large transactions', () => {
  const whole = design([100], TRACE);
  it.each([
    ['many, by aborts', 900, dropping(40)],
    ['many, as too large for a slot', 900, dropping(0, 40)],
    ['few, for a small gain', 108, dropping(10)],
  ])('does not win where it drops %s', (_, rate, aborts) => {
    const dropper = design([rate], TRACE, aborts);
    expect(verdictOn([dropper, whole])).toMatchObject({ fastest: whole, passedOver: [dropper] });
  });

  it('wins where it drops few and is far faster', () => {
    const dropper = design([200], TRACE, dropping(10));
    expect(verdictOn([dropper, whole])).toMatchObject({ kind: 'winner', fastest: dropper });
  });
});

it.each([
  [2, 2],
  [2, 5],
  [5, 3],
  [20, 3],
])('declares a winner among %i equal designs on %i seeds at most 8 times in 100', (count, seeds) => {
  const random = randomFor(count, seeds, 0);
  const noise = () => below(random, 100) + below(random, 100) + below(random, 100);
  const one = design([1]);
  const noisy = () => {
    const rates = Array.from({ length: seeds }, (_, n) => 1000 + 100 * n + noise());
    const mean = rates.reduce((a, b) => a + b) / seeds;
    return { ...one, byRepeat: new Map(rates.entries()), throughput: mean, longRun: mean };
  };
  const kinds = Array.from({ length: 500 }, () => verdictOn(Array.from({ length: count }, noisy)).kind);
  expect(kinds.filter((kind) => kind !== 'tie').length).toBeLessThanOrEqual(40);
});

describe('a throughput that does not measure the design', () => {
  const textOn = (...designs) =>
    verdictText(verdictOn(designs), { number: (one) => `#${designs.indexOf(one) + 1}`, label: () => 'it' });
  const heldBy = (kind) => ({ bottleneck: { kind } });

  it('names no design, and no latency, where nothing commits', () => {
    expect(textOn(design([0], TRACE), design([0], TRACE))).toBe('No candidate commits anything, so none is named.');
    expect(latencyText(design([0]), 'p99')).toBe('none');
    const config = resolveSettings();
    const run = (seed, rate, p99) =>
      sampleOf(
        { ...config, seed },
        runWith(config, { overallTxnPerSecond: rate, latencyCycles: { p50: p99, p99 } }),
        seed,
      );
    expect(latencyText(measure([run(1, 0, 0), run(2, 9, 500)], true), 'p99')).toBe('4.0 µs');
  });

  it('is put down to the deal, the length of the run or the offered load', () => {
    const five = design([400], { ...TRACE, txnAgents: 5 }, heldBy('taskLoader'));
    expect(textOn(design([100], TRACE, heldBy('unevenWork')), five)).toContain(
      'not the hardware: #1 gets its work unevenly',
    );
    expect(textOn(design([100], TRACE, heldBy('taskLoader')), five)).toMatch(/other timing\.$/);
    expect(textOn(design([100], {}, heldBy('shortRun')))).toContain('raise --txns');
    const offered = (more) => [0.31, 0.3].map((rate) => design([rate], { arrivalRate: 0.3 }, more));
    expect(textOn(...offered())).toMatch(/with 0\.31 txn.*#1 keeps up with arrivalRate/);
    expect(textOn(...offered({ load: { overloaded: true } }))).not.toContain('keeps up');
  });

  it('does not pass aborting for keeping up', () => {
    const at = (abortRate) => capacityText(['', [design([0], { arrivalRate: 1000 }, { abortRate })]]);
    expect(at(1)).toContain('At 1,000 txn/s it aborts 100.0%');
    expect(at(0)).not.toContain('aborts');
  });
});
