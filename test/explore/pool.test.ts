import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { withPool } from '../../src/explore/pool.js';

const small = { design: '1C2L-1A2T', txns: 5 };

test('a point gives what a run of its own gives, whatever its worker ran before', async () => {
  const points = [small, { ...small, seed: 2, policy: 'wait-die' }, { ...small, slots: 0 }, small];
  const outcomes = await withPool({ threads: 1 }, (pool) => pool.run(points));
  for (const n of [0, 1, 3]) expect(outcomes[n].run.result).toEqual((await emulate(points[n])).result);
  expect(outcomes[2]).toEqual({ ok: false, badInput: true, error: expect.stringContaining('slots must be') });
});

test('a worker that dies fails its own point only', async () => {
  const workerFile = new URL('dying-worker.mjs', import.meta.url).href;
  const points = [1, 13, 2, 14, 3].map((seed) => ({ ...small, seed }));
  const outcomes = await withPool({ threads: 1, workerFile }, (pool) => pool.run(points));
  expect(outcomes.map(({ ok }) => ok)).toEqual([true, false, true, false, true]);
  expect(outcomes[1].error).toMatch(/worker thread stopped.*9/);
  expect(outcomes[3].error).toMatch(/out of the blue/);
});

test('a signal or a throwing callback ends endless work, and the pool takes another batch', async () => {
  const endless = { ...small, txns: 1e9 };
  await withPool({ threads: 1 }, async (pool) => {
    const stop = new AbortController();
    const stopped = pool.run([small, endless, endless], { signal: stop.signal, onOutcome: () => stop.abort('enough') });
    await expect(stopped).rejects.toBe('enough');
    const onOutcome = () => {
      throw new Error('disk full');
    };
    await expect(pool.run([small, endless], { onOutcome })).rejects.toThrow('disk full');
    expect((await pool.run([small]))[0].ok).toBe(true);
  });
});

test('a signal ends endless work that stays in this thread', async () => {
  const signal = AbortSignal.timeout(50);
  const stopped = withPool({ threads: 1, local: {} }, (pool) => pool.run([{ ...small, txns: 1e9 }], { signal }));
  await expect(stopped).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('no worker loads its module with require, during which an abort would end the process', async () => {
  const workerFile = 'data:text/javascript,const { stack } = new Error(); export default () => ({ stack });';
  const [{ stack }] = await withPool({ threads: 1, workerFile }, (pool) => pool.run([small]));
  expect(stack).toContain('ModuleJob.run');
  expect(stack).not.toMatch(/ModuleJobSync|require/i);
});

test('aborts at random times leave the process alive, and no worker behind', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['scripts/aborts.mjs', '2']);
  expect(stdout).toMatch(/^2 aborts at random times left none of \d+ workers/);
});
