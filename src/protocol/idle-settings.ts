import { NETWORKS } from './network.js';
import { withDefaults } from './resolve-settings.js';
import type { Given } from './saved-settings.js';
import { CONDITIONS, derivedValue, type RunSettings } from './setting-conditions.js';
import { SETTING_NAMES, SETTINGS, type SettingName, type Settings } from './settings.js';

const NETWORK_NAMES = Object.keys(NETWORKS) as Settings['network'][];

/** Why none of the runs reads a setting, as a sentence; nothing where one does. */
export function idleWarning(
  name: SettingName | 'design',
  runs: readonly RunSettings[],
  value?: unknown,
): string | undefined {
  if (name === 'design') return undefined;
  const { needs, anyway } = SETTINGS[name].rules;
  const reasons = new Set<string>();
  for (const run of runs) {
    const unmet = needs.find((need) => !CONDITIONS[need].holds(run));
    if (!unmet || (unmet === anyway?.without && value === anyway.value)) return undefined;
    reasons.add(CONDITIONS[unmet].otherwise);
  }
  return reasons.size > 0 ? `${name} has no effect ${[...reasons].join(', or ')}.` : undefined;
}

/** Whether a run would have saved this value if nobody had set it. */
function isUnasked(saved: Given, name: SettingName): boolean {
  const { initial, rules } = SETTINGS[name];
  // A program may have changed `network` since the run was saved, so the defaults of every network count.
  const derived = NETWORK_NAMES.map((network) => derivedValue(name, withDefaults(saved, { network })));
  const unasked = [initial, rules.savedWithout, ...derived];
  return unasked.some((value) => JSON.stringify(value) === JSON.stringify(saved[name]));
}

/** A warning for each setting that was asked for and that none of the runs reads. */
export function idleWarnings(given: Given, runs: readonly RunSettings[]): string[] {
  return SETTING_NAMES.filter((name) => name in given)
    .filter((name) => given.lockloom === undefined || !isUnasked(given, name))
    .flatMap((name) => idleWarning(name, runs, given[name]) ?? []);
}
