import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { CONTENDED } from '../support/scenario.js';

it('gives each of several runs in one thread its own settings', async () => {
  const changes = [{}, { probeLimit: 1 }, { timeoutCycles: 77 }, { burstLoad: true }, { slots: 64 }, { nodes: 2 }];
  changes.push(...[{}, { policy: 'no-wait' }, { cpuSendNs: 900 }].map((it) => ({ platform: 'cpu', ...it })));
  const all = changes.map((change) => ({ ...CONTENDED, waitQueueEntries: 8, probeLimit: 4, txns: 10, ...change }));
  const digestsOn = (engine) =>
    Promise.all(all.map(async (settings) => (await emulate(settings, { engine, threads: 1 })).result.digest));
  const expected = await digestsOn('xstate');
  expect(new Set(expected).size).toBe(changes.length);
  expect(await digestsOn('compiled')).toEqual(expected);
});

it.each(['finished', 'aborted'])('keeps nothing of a run that has %s', async (end) => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  async function run() {
    const stop = new AbortController();
    const observer = { kinds: ['end'], next: () => end === 'aborted' && stop.abort('stop') };
    const outcome = await emulate({ txns: 20 }, { observers: [observer], signal: stop.signal }).catch((why) => why);
    expect(outcome === 'stop').toBe(end === 'aborted');
    return new WeakRef(observer);
  }
  const observer = await run();
  // The JIT holds on to what it is compiling for a while.
  await expect
    .poll(
      async () => {
        await setImmediate();
        collect();
        return observer.deref() === undefined;
      },
      { timeout: 30_000 },
    )
    .toBe(true);
});
