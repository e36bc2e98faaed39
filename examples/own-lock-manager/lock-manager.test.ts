// To use it elsewhere: copy this folder into a project that has lockloom and vitest, and run `npx vitest run`.
import { checkLockManager, type ModeName } from 'lockloom/testing';
import { expect, it } from 'vitest';
import { MyLockManager } from './lock-manager.js';

const TIME_LIMIT_MS = 60_000;

it('answers as the Lock Agent does, cycle for cycle', { timeout: TIME_LIMIT_MS }, async () => {
  const { requests } = await checkLockManager((config) => new MyLockManager(config));
  expect(requests).toBeGreaterThan(10_000);
});

it('is told the messages that show a mistake', { timeout: TIME_LIMIT_MS }, async () => {
  class SharesSix extends MyLockManager {
    protected override conflicts(held: ModeName, wanted: ModeName): boolean {
      return super.conflicts(held, wanted) && !(held === 'SIX' && wanted === 'S');
    }
  }
  await expect(checkLockManager((config) => new SharesSix(config))).rejects.toThrow(
    [
      '  T1 → entry 0  Get SIX',
      '  T1 ← entry 0  Granted SIX',
      '  T2 → entry 0  Get S',
      'Expected Waiting S to T2 for entry 0 in cycle 5; got Granted S to T2 for entry 0 in cycle 3.',
    ].join('\n'),
  );
});
