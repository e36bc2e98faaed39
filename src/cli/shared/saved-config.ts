import { InputError } from '../../protocol/errors.js';
import { isSavedConfig } from '../../protocol/idle-settings.js';
import { NETWORK_FIGURES, usualFigures } from '../../protocol/network.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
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
export async function withoutDerived(file: Partial<Settings>): Promise<Partial<Settings>> {
  if (!isSavedConfig(file)) return file;
  const saved = withDefaults(file);
  const { nodes, keysPerPartition } = saved;
  const { warehouses, ...rest } = file;
  const usual = usualFigures(saved);
  const figures = NETWORK_FIGURES.filter((name) => file[name] === usual[name]);
  const isAutomatic = keysPerPartition !== null && keysPerPartition === (await automaticPartition(saved));
  return {
    ...(warehouses === withDefaults({ nodes }).warehouses ? rest : file),
    // A config from before there were nodes keeps its length, by which it is known as a saved one.
    nodes,
    ...Object.fromEntries(figures.map((name) => [name, null])),
    ...(isAutomatic && { keysPerPartition: null }),
  };
}
