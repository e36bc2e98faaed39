import { expect, it } from 'vitest';
import { hardwareCost, sweep } from '../../src/index.js';
import { lockloom } from '../support/command.js';

const WORKLOAD = {
  workload: 'ycsb',
  ycsbLocksPerTxn: 4,
  ycsbKeys: 2000,
  tableEntries: 1024,
  waitQueueEntries: 64,
  txns: 100,
};
const SPACE = {
  channels: [1, 2],
  txnAgents: [1, 2, 3, 4],
  slots: [2, 4, 8],
  policy: ['wait', 'no-wait'],
  outstandingAccesses: [1, 4],
  burstLoad: [false, true],
};
const FLAGS = [
  ...Object.entries(WORKLOAD).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
  ...Object.entries(SPACE).flatMap(([key, values]) => ['--vary', `${key}=${values}`]),
];

it("comes within 2% of a sweep's best within the limits, without trying every design", async () => {
  const limits = [
    '--max-crossbar',
    '20',
    '--max-abort-rate',
    '2%',
    '--seeds',
    '1',
    '--effort',
    '0.06',
    '--threads',
    '1',
  ];
  const { front, exhaustive } = JSON.parse((await lockloom(['tune', ...FLAGS, ...limits, '--json'])).stdout);
  expect(exhaustive).toBe(false);
  for (const [n, { config, abortRate, overallTxnPerSecond, cost }] of front.entries()) {
    expect(config.seed).toBe(2);
    expect(abortRate).toBeLessThanOrEqual(0.02);
    expect(hardwareCost(config).crossbarSize).toBeLessThanOrEqual(20);
    expect(overallTxnPerSecond.mean).toBeGreaterThan(front[n - 1]?.overallTxnPerSecond.mean ?? 0);
    expect(cost.crossbarSize).toBeGreaterThan(front[n - 1]?.cost.crossbarSize ?? 0);
  }

  const { rows } = await sweep({ ...WORKLOAD, seed: 2 }, { vary: SPACE, threads: 1 });
  const quickest = (some) => Math.max(...some.map(({ result }) => result.overallTxnPerSecond));
  const best = quickest(rows.filter(({ result, cost }) => result.abortRate <= 0.02 && cost.crossbarSize <= 20));
  expect(best).toBeLessThan(quickest(rows));
  const found = front.at(-1);
  expect(found.overallTxnPerSecond.mean).toBeGreaterThanOrEqual(0.98 * best);

  const rerun = await lockloom([...found.command.split(' ').slice(1), '--no-diagnosis', '--json']);
  expect(JSON.parse(rerun.stdout).result.txnPerSecond).toBe(found.txnPerSecond.mean);
});

it('keeps fixed what the user names, and gives the same on any number of threads', async () => {
  const command = ['tune', '1C2L-2A4T', '--txns', '5', '--set', 'policy=wait-die', '--effort', '0.02', '--json'];
  const [one, two] = [await lockloom([...command, '--threads', '1']), await lockloom([...command, '--threads', '2'])];
  expect(one.stdout).toBe(two.stdout);
  expect(JSON.parse(one.stdout).front).toMatchObject([{ config: { lockAgents: 2, slots: 4, policy: 'wait-die' } }]);
});

it('says so, with status 1, where no design has few enough aborts', async () => {
  const hopeless = ['--txns', '20', '--set', 'tableEntries=16', '--set', 'policy=no-wait', '--vary', 'slots=4,8'];
  expect(await lockloom(['tune', ...hopeless, '--set', 'ycsbSkew=1', '--threads', '1'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('ycsbSkew has no effect'),
    stdout: expect.stringContaining('No design'),
  });
});

it.each([
  [['--vary', 'slots=2,4', '--max-crossbar', '1'], 'No design of the space is within the budget'],
  [['3N-1C2L-2A4T', '--vary', 'retries=0,1', '--max-crossbar', '8'], ': --max-crossbar is 8, and the least is 12.'],
  [['--max-abort-rate', '5'], 'percentage such as 2%'],
  [['--vary', 'seed=1,2'], 'cannot vary seed'],
  [['1C1L-16A64T', '--vary', 'retries=0,1'], 'fits a U55C'],
  [['--platform', 'cpu'], 'cpu platform'],
])('refuses %j', async (flags, message) => {
  expect(await lockloom(['tune', ...flags])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
