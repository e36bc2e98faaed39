import { NETWORK_FIGURES, NETWORKS, usualFigures } from '../protocol/network.js';
import { PLATFORM_NAMES } from '../protocol/platform.js';
import { resolveSettings, type SettingsInput } from '../protocol/resolve-settings.js';
import { placesByPartition } from '../protocol/setting-conditions.js';
import type { Settings } from '../protocol/settings.js';
import type { Workload } from '../protocol/transaction.js';
import { workloadFor } from '../workloads/open-workload.js';
import { withPlacement } from './placement.js';

/** The settings as a run on this workload, or else on the one that they name, will have them. */
export async function completeSettings(input: SettingsInput, workload?: Workload): Promise<Settings> {
  const settings = resolveSettings(input);
  return placesByPartition(settings) ? withPlacement(settings, workload ?? (await workloadFor(settings))) : settings;
}

/** A finished run's config has every figure of its network, so changing only `network` in it would change nothing. */
export function overruledNetwork(settings: Settings): string | undefined {
  const other = (Object.keys(NETWORKS) as Settings['network'][]).find((network) =>
    PLATFORM_NAMES.some((platform) =>
      NETWORK_FIGURES.every((name) => settings[name] === usualFigures({ ...settings, network, platform })[name]),
    ),
  );
  if (settings.nodes === 1 || other === undefined || other === settings.network) return undefined;
  return `network=${settings.network} has no effect, since ${NETWORK_FIGURES.join(', ')} are all set, to the values of ${other}.`;
}
