import { expect, it } from 'vitest';
import { recordHistory } from '../../src/analysis/history.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { COSTS, play, txn } from '../support/scenario.js';

async function historyOf(input, perAgent) {
  const entries = [];
  const settings = resolveSettings({ design: `1C1L-${perAgent.length}A1T`, mapping: 'modulo', ...COSTS, ...input });
  await play(settings, perAgent, { observers: [recordHistory(settings, (entry) => entries.push(entry))] });
  return entries;
}

it('lists each distinct key with the cycles of the lock that covers it', async () => {
  const workload = [[txn('17', 'S 1', 'S 9', 'X 1')]];
  const { of, result } = await play({ tableEntries: 8 }, workload);
  const [granted, released] = of('response').map(({ cycle }) => cycle);
  expect(await historyOf({ tableEntries: 8 }, workload)).toEqual([
    {
      txn: '17',
      node: 0,
      agent: 0,
      outcome: 'committed',
      start: 1,
      end: result.cycles,
      locks: [
        { key: '1', mode: 'X', granted, released },
        { key: '9', mode: 'S', granted, released },
      ],
    },
  ]);
});

it('has null for a lock that was never granted, and one line however many attempts there were', async () => {
  const deadlock = [[txn('a', 'X 1', 'X 2')], [txn('b', 'X 2', 'X 1')]];
  const [dropped] = await historyOf({ timeoutCycles: 20 }, [[txn('a', 'X 1')], [txn('b', 'X 1')]]);
  expect(dropped).toMatchObject({ outcome: 'timedOut', locks: [{ granted: null, released: expect.any(Number) }] });
  const retried = await historyOf({ retries: 3 }, deadlock);
  expect(retried.map(({ outcome, attempts }) => [outcome, attempts])).toEqual([
    ['committed', 2],
    ['committed', 2],
  ]);
});
