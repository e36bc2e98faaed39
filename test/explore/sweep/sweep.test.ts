import { setImmediate } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EmulationPool } from '../../../src/explore/pool.js';
import { rerunCommand } from '../../../src/explore/rerun.js';
import { mergeFolders } from '../../../src/explore/sweep/saved-sweep.js';
import { emulate, sweep } from '../../../src/index.js';
import { folderWith } from '../../files/scratch.js';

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

it('does not warn of a setting that only some points read', async () => {
  const warnings = [];
  await sweep({ txns: 1, backoffCycles: 9 }, { vary: { retries: [0, 1] }, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([]);
});

it('stops on a signal, and leaves no worker behind', async () => {
  const alive = new Set();
  const count = (worker) => alive.add(worker.once('exit', () => alive.delete(worker)));
  process.on('worker', count);
  onTestFinished(() => process.off('worker', count));
  for (let n = 0; n < 3; n++) {
    const stop = new AbortController();
    // The endless point starts first, so it is running when the other has ended.
    const onProgress = ({ ended }) => ended > 0 && stop.abort();
    const running = sweep({}, { vary: { txns: [1, '1M'] }, threads: 2, signal: stop.signal, onProgress });
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
  }
  await vi.waitFor(() => expect(alive.size).toBe(0), { timeout: 20_000 });
});

it('leaves no worker behind where the aborted one is the last to exit', async () => {
  const workers = [];
  const keep = (worker) => workers.push(worker);
  process.on('worker', keep);
  onTestFinished(() => process.off('worker', keep));
  const pool = new EmulationPool({ threads: 1 });
  await pool.run([{ txns: 1 }]);
  // As if the aborted worker were slow to stop.
  const terminate = workers[0].terminate.bind(workers[0]);
  workers[0].terminate = async () => 0;
  const stop = new AbortController();
  const running = pool.run([{ txns: '1M' }], { signal: stop.signal });
  stop.abort();
  await expect(running).rejects.toMatchObject({ name: 'AbortError' });
  const closing = pool.close();
  expect(await Promise.race([closing, setImmediate('still waiting')])).toBe('still waiting');
  await terminate();
  await closing;
  await setImmediate();
  expect(workers.filter(({ threadId }) => threadId !== -1)).toHaveLength(0);
});

it('lets a default follow a varied setting, also when the folder is read again', async () => {
  const [base, vary] = [{ design: '1C1L-1A1T', txns: 1 }, { design: ['1N', '2N'] }];
  const out = folderWith();
  const { rows } = await sweep(base, { vary, out, threads: 1 });
  expect(rows.map(({ config }) => config.warehouses)).toEqual([64, 128]);
  const { plan } = await mergeFolders([out]);
  expect(plan.points.map(({ settings }) => rerunCommand(settings))).toEqual(
    ['', '2N-'].map((nodes) => `lockloom run ${nodes}1C1L-1A1T --engine compiled --txns 1`),
  );
  expect(rerunCommand({ ...plan.points[1].settings, warehouses: 64 })).toContain('--set warehouses=64');
  await expect(sweep({ ...base, warehouses: 64 }, { vary, out })).rejects.toThrow('its warehouses is 128, not 64');
});
