import { parseSetting } from '../protocol/resolve-settings.js';
import { builtIn, type RunSettings } from '../protocol/setting-conditions.js';
import type { Settings } from '../protocol/settings.js';

/** The seed makes a built-in workload, and the times of arrivals. */
export const seedMatters = (settings: RunSettings): boolean => builtIn(settings) || settings.arrivalRate !== null;

/**
 * The same settings on `count` seeds in a row, from the one `skip` after their own. Where the seed changes
 * nothing it is the seed of the jitter that moves on; without jitter there is only one run to make.
 */
export function repeatsOf(settings: Settings, count: number, skip = 0, ownWorkload = false): Settings[] {
  const key = seedMatters({ ...settings, ownWorkload }) ? 'seed' : 'jitter';
  const first = settings[key];
  if (first === null) return [settings];
  parseSetting(key, first + skip + count - 1);
  return Array.from({ length: count }, (_, n) => ({ ...settings, [key]: first + skip + n }));
}
