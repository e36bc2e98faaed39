import { expect, it, vi } from 'vitest';
import { costLines } from '../../src/emulation/report/cost.js';
import { runReport } from '../../src/emulation/report/report.js';
import { emulate, hardwareCost } from '../../src/index.js';
import { everyThirdLarge, largeOnesConflict, unevenFiles } from '../analysis/diagnosis/traces.js';
import { fileWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

/** The lines as one text, once they are known to fit. */
function read(lines) {
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  return lines.join(' ').replace(/ +/g, ' ');
}

const reportOf = (run) => read(runReport(run, []).split('\n'));

it.each([everyThirdLarge, unevenFiles])('leads with commits over the time of the run, on %o', async (trace) => {
  const run = await emulate({ trace: trace(), txnAgents: 3 });
  const { txns, cycles, txnPerSecond } = run.result;
  const rate = Math.round((txns.committed * 125e6) / cycles);
  expect(txnPerSecond).toBeGreaterThan(2 * rate);
  expect(reportOf(run)).toContain(`s Throughput ${rate.toLocaleString('en-US')} txn/s`);
  expect(reportOf(run)).toContain('Bottleneck unevenly dealt work');
});

it('says which transactions abort, only where that is lopsided', async () => {
  expect(reportOf(await emulate({ trace: largeOnesConflict() }))).toMatch(
    /It drops \d+ of the 40 large transactions \(220 locks\), and no small one. That is lopsided: \d+% of all lock requests/,
  );
  expect(reportOf(await emulate({ workload: 'ycsb', ycsbSkew: 1, txns: 20 }))).not.toContain('lopsided');
});

it('shows the offered load, and an overload', async () => {
  const at = async (arrivalRate) => reportOf(await emulate({ workload: 'ycsb', txns: 100, arrivalRate }));
  expect(await at(1e4)).toMatch(
    /Load 10,000 txn\/s offered, [\d,]+ arrived; a mean wait of \S+ µs to be loaded Aborts/,
  );
  expect(await at(1e7)).toContain('OVERLOADED');
});

it('does not round a low rate away', async () => {
  const run = await emulate({ workload: 'ycsb', txns: 5, arrivalRate: 0.3 });
  expect(reportOf(run)).toContain(`Throughput ${Number(run.result.overallTxnPerSecond.toPrecision(3))} txn/s`);
});

it('says that a design does not fit, and what is in doubt', () => {
  expect(read(costLines(hardwareCost({ policy: 'wait-die', clockMHz: 400 })))).toMatch(
    /TOO LARGE It does not fit a U55C: .* warning A clock of 400 MHz/,
  );
  expect(read(costLines(hardwareCost()))).not.toMatch(/fit|warning/);
});

it('warns of an idle flag beside a saved config, and of what was changed in that', async () => {
  const run = (...args) =>
    lockloom(['run', '--engine', 'compiled', '--no-diagnosis', '--json', '--txns', '1', ...args]);
  const first = await run('--set', 'ycsbSkew=0.9');
  expect(first.stderr).toBe('lockloom: warning: ycsbSkew has no effect without the ycsb workload.\n');
  expect((await run('--config', fileWith(first.stdout, 'run.json'), '--set', 'backoffCycles=512')).stderr).toBe(
    `${first.stderr}lockloom: warning: backoffCycles has no effect without retries.\n`,
  );
});

it('mentions the compiled engine at the start of a long run', async () => {
  const { output } = start(['run', '--engine', 'xstate', '--txns', '1M', '--threads', '1']);
  await vi.waitUntil(() => output.stderr.includes('--engine compiled'), { timeout: 60_000 });
  expect(output.stdout).toBe('');
});

it('does not count an agent without work as the first to be done', async () => {
  const run = await emulate({ trace: fileWith('1,4,X\n2,4,X\n') });
  const [first, last, idle] = run.result.agents.map(({ cycles }) => cycles);
  expect(idle).toBe(0);
  expect(reportOf(run)).toContain(`done after ${Math.round((100 * first) / last)}% of it`);
});

it('does not say that transactions vote which time out before it', async () => {
  const run = await emulate({ design: '2N-1A2T', workload: 'ycsb', txns: 2, networkLatencyNs: 40_000 });
  expect(reportOf(run)).toMatch(/ 0 committed .* 100\.0% need a vote/);
});
