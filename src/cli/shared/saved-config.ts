import { InputError } from '../../protocol/errors.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import type { Given } from '../../protocol/saved-settings.js';
import { derivedValue } from '../../protocol/setting-conditions.js';
import { SETTING_NAMES, SETTINGS, type Settings } from '../../protocol/settings.js';
import { workloadFor } from '../../workloads/open-workload.js';

/** What `auto` gave the saved run. Its trace may be gone by now, which is no fault where a flag names another. */
async function automaticPartition(saved: Settings): Promise<number | 'off'> {
  try {
    return (await workloadFor(saved)).keysPerPartition ?? 'off';
  } catch (error) {
    if (error instanceof InputError) return 'off';
    throw error;
  }
}

/**
 * A saved run's config spells out what followed from other settings. Those values are left open again, so that they
 * follow a flag that names another network, platform, workload or number of nodes, instead of overruling it.
 */
export async function withoutDerived(file: Given): Promise<Given> {
  if (file.lockloom === undefined) return file;
  const saved = withDefaults(file);
  const asked: Given = { ...file };
  for (const name of SETTING_NAMES.filter((each) => SETTINGS[each].rules.follows && saved[each] !== null)) {
    if (saved[name] === (derivedValue(name, saved) ?? (await automaticPartition(saved)))) delete asked[name];
  }
  return asked;
}
