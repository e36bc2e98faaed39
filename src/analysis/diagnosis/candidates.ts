import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../protocol/errors.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { SettingName, Settings } from '../../protocol/settings.js';
import { costIfFpga, costOf } from '../cost/cost.js';
import type { Evidence } from './evidence.js';
import { CURES, REMEDIES, type Remedy } from './remedies.js';

/** A remedy as it applies to one run. */
export interface Candidate {
  /** Only what differs from the run. */
  readonly set: Partial<Settings>;
  readonly reason: string;
  /** If it helps, no other needs a trial. */
  readonly cure: boolean;
  readonly fits: boolean;
}

const SMALLEST_TABLE = 1024;
/** Where the tables must shrink anyway, they leave some room for the error of the estimate. */
const ROOMY_LUT_SHARE = 0.9;

function changed(settings: Settings, wanted: Partial<Settings>): Partial<Settings> | undefined {
  try {
    const next = resolveSettings(settings, wanted);
    const changes = Object.entries(wanted).filter(
      ([name, value]) => settings[name as SettingName] !== value && !idleWarning(name as SettingName, [next]),
    );
    return changes.length > 0 ? Object.fromEntries(changes) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const fits = (settings: Settings): boolean => costIfFpga(settings)?.fits ?? true;

/** Lock tables take most of the chip, so a change that does not fit may do so with smaller ones. */
function tableThatFits(settings: Settings): number | undefined {
  for (let tableEntries = settings.tableEntries >> 1; tableEntries >= SMALLEST_TABLE; tableEntries >>= 1) {
    const cost = costOf({ ...settings, tableEntries });
    if (cost.fits && cost.estimate.lutShare <= ROOMY_LUT_SHARE) return tableEntries;
  }
  return undefined;
}

function candidateOf(remedy: Remedy, evidence: Evidence): Candidate[] {
  const { settings } = evidence;
  const set = remedy.applies(evidence) ? changed(settings, remedy.set(settings, evidence)) : undefined;
  if (!set) return [];
  const next = { ...settings, ...set };
  const candidate = { set, reason: remedy.reason, cure: CURES.includes(remedy), fits: fits(next) };
  const tableEntries = candidate.fits ? undefined : tableThatFits(next);
  // A larger table that must shrink back to its size is no change.
  if (!tableEntries || (set.tableEntries && tableEntries <= settings.tableEntries)) return [candidate];
  const reason = set.tableEntries ? remedy.reason : `${remedy.reason}; the smaller tables make it fit`;
  return [{ ...candidate, set: { ...set, tableEntries }, reason, fits: true }];
}

/** The changes that are worth a trial, in the order in which to try them. */
export function candidatesFor(evidence: Evidence): Candidate[] {
  if (evidence.result.txns.total === 0) return [];
  const all = [...CURES, ...REMEDIES].flatMap((remedy) => candidateOf(remedy, evidence));
  return all.filter((one, n) => all.findIndex(({ set }) => isDeepStrictEqual(set, one.set)) === n);
}
