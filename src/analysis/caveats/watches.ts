import { isInteractive } from '../../protocol/acquire.js';
import { agentCount } from '../../protocol/design-name.js';
import { policyOf } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';
import { TimeoutWatch } from './timeout-watch.js';
import { UpgradeWatch } from './upgrade-watch.js';

/** The observers for the caveats that depend on keys. Each is made only for a run in which it could find something. */
export function watchesFor(settings: Settings, builtIn: boolean): { timeouts?: TimeoutWatch; upgrades?: UpgradeWatch } {
  const mayUpgrade = !builtIn || (settings.workload === 'ycsb' && settings.ycsbUpgradeShare > 0);
  const mayWaitFalsely = settings.mapping !== 'exact' && policyOf(settings).needsWaitQueue;
  return {
    timeouts: mayWaitFalsely ? new TimeoutWatch(settings) : undefined,
    upgrades:
      mayUpgrade && !isInteractive(settings) ? new UpgradeWatch(agentCount(settings) * settings.slots) : undefined,
  };
}
