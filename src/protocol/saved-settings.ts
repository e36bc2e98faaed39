import { SETTING_NAMES, SETTINGS, type Settings } from './settings.js';

/** Settings as they were given. `lockloom` marks a saved run's config, which also names settings that nobody chose. */
export type Given = Partial<Settings> & { readonly lockloom?: string };

/** The releases that did not mark what they saved. */
const UNMARKED = '0.1.0 or 0.2.0';

/** 0.1.0 and 0.2.0 both saved all these settings. Nobody would write them all by hand, so they identify a saved run. */
const SAVED_BY_BOTH = `channels lockAgents txnAgents slots tableEntries waitQueueEntries probeLimit mapping
  timeoutCycles maxLocksPerTxn clockMHz memoryLatencyNs accessCycles loadCyclesPerLock sendCycles receiveCycles
  linkCycles queueDepth responseQueueDepth jitter policy queueOrder retries backoffCycles outstandingAccesses burstLoad
  platform cpuTableLatencyNs cpuMessageNs cpuTimeoutMs workload trace txns seed warehouses ycsbKeys ycsbLocksPerTxn
  ycsbWriteShare ycsbSkew`.split(/\s+/);

const ADDED_LATER = SETTING_NAMES.filter((name) => SETTINGS[name].rules.savedWithout !== undefined);
// A config file's `machines` is never read.
const OF_LAST_UNMARKED = SETTING_NAMES.filter((name) => !ADDED_LATER.includes(name) && name !== 'machines');

/** The values that a saved run or sweep had for the settings that were added after it. */
export function valuesBefore(saved: object): Partial<Settings> {
  const lacking = ADDED_LATER.filter((name) => !(name in saved));
  return Object.fromEntries(lacking.map((name) => [name, SETTINGS[name].rules.savedWithout]));
}

/** Recognises a saved `config` that comes without its field `lockloom`, by its naming every setting. */
function guessedMark(given: Given): string | undefined {
  const isLater = ADDED_LATER.some((name) => name in given);
  const needed = isLater ? OF_LAST_UNMARKED : SAVED_BY_BOTH;
  if (!needed.every((name) => name in given)) return undefined;
  return isLater ? 'unknown' : UNMARKED;
}

/** Settings that a run saved come back marked, and with those that were added since. Others come back as they are. */
export function asSaved(given: Given): Given {
  const lockloom = given.lockloom ?? guessedMark(given);
  return lockloom === undefined ? given : { ...valuesBefore(given), ...given, lockloom };
}
