import { expect, it } from 'vitest';
import { emulate, sweep } from '../../../src/index.js';

it('gives, for each combination and seed in order, the result of that single run', async () => {
  const base = { design: '1C1L-2A2T', txns: 10 };
  const { rows, failures } = await sweep(base, { vary: { slots: [1, 3], policy: ['wait', 'no-wait'] }, seeds: 2 });
  expect(failures).toEqual([]);
  expect(rows.map(({ config }) => `${config.slots} ${config.policy} ${config.seed}`)).toEqual(
    [1, 3].flatMap((slots) =>
      ['wait', 'no-wait'].flatMap((policy) => [1, 2].map((seed) => `${slots} ${policy} ${seed}`)),
    ),
  );
  for (const { config, result } of rows) expect(result).toEqual((await emulate(config)).result);
});

it('keeps the slots of the FPGA points where the base is the CPU', async () => {
  const { rows } = await sweep({ platform: 'cpu', slots: 4, txns: 2 }, { vary: { platform: ['cpu', 'fpga'] } });
  expect(rows.map(({ config, cost }) => [config.slots, cost === null])).toEqual([
    [1, true],
    [4, false],
  ]);
});

it('warns of a setting that is varied to no effect', async () => {
  const warnings = [];
  await sweep({ txns: 1 }, { vary: { ycsbSkew: [0, 1] }, onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual(['ycsbSkew has no effect without the ycsb workload.']);
});

it('stops on a signal', async () => {
  const stop = new AbortController();
  const running = sweep(
    { txns: '1M' },
    { vary: { slots: [2, 4] }, signal: stop.signal, onProgress: () => setTimeout(() => stop.abort(), 50) },
  );
  await expect(running).rejects.toMatchObject({ name: 'AbortError' });
});
