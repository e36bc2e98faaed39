import { networkFigures } from '../protocol/network.js';
import { placesByPartition } from '../protocol/setting-conditions.js';
import type { Settings } from '../protocol/settings.js';
import type { Workload } from '../protocol/transaction.js';

/** With several nodes or on `cpu`, works out what is `auto`. Whatever maps keys to places needs its settings from here. */
export function withPlacement(settings: Settings, workload: Workload): Settings {
  if (!placesByPartition(settings)) return settings;
  const keysPerPartition = settings.keysPerPartition ?? workload.keysPerPartition ?? 'off';
  return { ...settings, ...(settings.nodes > 1 && networkFigures(settings)), keysPerPartition };
}
