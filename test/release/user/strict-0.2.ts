// Uses of the types of 0.2.0 that a narrower input or a wider union would break. Compiled, not run. Do not bring it up to date.
import { emulate, hardwareCost, observe, type SettingsInput, sweep } from 'lockloom';
import { checkLockManager, type LockManagerConfig, type LockManagerResponse } from 'lockloom/testing';

declare const text: string;
declare const flags: Record<string, string>;

const fromText: SettingsInput = { policy: text, slots: text, burstLoad: 'true' };
const inferred = { design: '2C2L', policy: 'wait-die' };
const run = await emulate({ ...inferred, slots: 2 });
await emulate(fromText);
await emulate(flags);
await sweep({ policy: text }, { vary: { [text]: [text, 4] } });
observe({ ...run.config, policy: text });
hardwareCost({ policy: text });

const POLICY_CODES: Record<LockManagerConfig['policy'], number> = { wait: 0, 'no-wait': 1, 'wait-die': 2 };
export const KIND_CODES: Record<LockManagerResponse['kind'], number> = {
  granted: 0,
  waiting: 1,
  aborted: 2,
  released: 3,
};
declare function simulator(policy: number): { request(): LockManagerResponse[] };
await checkLockManager(({ policy }) => simulator(POLICY_CODES[policy]), { policy: run.config.policy });
