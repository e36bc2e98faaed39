import { loadMachines, type MachinesOption } from '../emulation/machines/load.js';
import { InputError } from '../protocol/errors.js';
import { requireKnown, unknownName } from '../protocol/suggest.js';
import { CHECKS, type CheckName, type Counterexample, counterexampleLines } from './bench.js';
import { type LockManagerFactory as AnyFactory, lockDriver, lockSuites } from './paths/lock-suites.js';
import type { Awaitable } from './paths/suite.js';
import { checkSafety } from './safety.js';
import type * as spec from './spec/lock-manager.js';
import { type LockVariant, lockVariant } from './variants.js';
import type { Verdict } from './verify.js';

export type { ModeName } from '../protocol/modes.js';
export type { LockManagerRequest } from './spec/lock-manager.js';
export type { LockVariant } from './variants.js';

// The kit refuses wounds, so its types leave them out, and a lock manager need not allow for them.
export interface LockManagerConfig extends spec.LockManagerConfig {
  readonly policy: Exclude<spec.LockManagerConfig['policy'], 'wound-wait'>;
}

export interface LockManagerResponse extends spec.LockManagerResponse {
  readonly kind: Exclude<spec.LockManagerResponse['kind'], 'wounded'>;
}

export interface LockManager {
  /** Serves one request to its end: its own response first, then a Granted for each waiter that it lets in. */
  request(request: spec.LockManagerRequest): Awaitable<readonly LockManagerResponse[]>;
}

/** Gives a lock manager in its reset state. It is called before each path. */
export type LockManagerFactory = (config: LockManagerConfig) => Awaitable<LockManager>;

function requireNone(counterexample: Counterexample | undefined, verdict: string): void {
  if (counterexample) throw new Error([verdict, ...counterexampleLines(counterexample)].join('\n'));
}

/**
 * Drives a lock manager along the paths that `lockloom verify` drives the emulator's own Lock Agent along, and compares
 * every response. It rejects with the shortest failing sequence that it can find.
 *
 * @param create Gives the lock manager in its reset state. It is called before each path.
 * @param options The variant, the paper's unless given. With `safetyOnly` any decision passes that is safe and lets
 * every transaction go on.
 */
export async function checkLockManager(
  create: LockManagerFactory,
  { safetyOnly, ...variant }: Partial<LockVariant> & { readonly safetyOnly?: boolean } = {},
): Promise<{ paths: number; requests: number }> {
  if (typeof create !== 'function') {
    throw new InputError(
      'checkLockManager takes a function that makes a lock manager, such as (config) => new Mine(config).',
    );
  }
  const [slip] = Object.keys(variant).filter((key) => /^safe/i.test(key));
  if (slip) throw new InputError(unknownName('option', slip, ['safetyOnly']));
  if (safetyOnly) {
    const { counterexample, ...tried } = await checkSafety(create as AnyFactory, lockVariant(variant));
    requireNone(counterexample, 'The lock manager is unsafe or makes no progress.');
    return tried;
  }
  const count = { paths: 0, requests: 0 };
  for (const { config, suite } of lockSuites(lockVariant(variant))) {
    requireNone(
      await suite.check(lockDriver(create as AnyFactory, config)),
      'The lock manager departs from the specification.',
    );
    const { paths, steps } = await suite.size();
    count.paths += paths;
    count.requests += steps;
  }
  return count;
}

export interface CheckMachinesOptions {
  /** How many random accelerators, 100 unless given, and from which seed. */
  readonly runs?: number;
  readonly seed?: number;
  readonly only?: CheckName;
}

/** What `lockloom verify --machines` does. It rejects with the counterexample if they are unsafe or make no progress. */
export async function checkMachines(given: MachinesOption, options: CheckMachinesOptions = {}): Promise<Verdict> {
  requireKnown('option', options, ['runs', 'seed', 'only']);
  const { runs = 100, seed = 1, only } = options;
  const checks = ['safety', ...CHECKS];
  if (only !== undefined && !checks.includes(only)) throw new InputError(unknownName('check', only, checks));
  if (!Number.isInteger(runs) || runs < 1) throw new InputError(`runs must be 1 or more, not ${runs}.`);
  const machines = await loadMachines(given);
  if (!machines) throw new InputError('checkMachines takes the path of a module of machines, or what it exports.');
  const verdict = await (await import('./verify.js')).verify({ machines, runs, seed, only });
  if (verdict.ok) return verdict;
  const lines = [...verdict.failures.flatMap(counterexampleLines), ...(verdict.notes ?? [])];
  throw new Error(['The machines do not pass.', ...lines].join('\n'));
}
