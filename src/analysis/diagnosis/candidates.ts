import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../protocol/errors.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { SettingName, Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { costIfFpga, costOf } from '../cost/cost.js';
import { lopsidedAborts } from '../lopsided-aborts.js';
import type { Evidence } from './evidence.js';
import { AGAINST_ABORTS, CURES, FOR_THROUGHPUT, type Remedy } from './remedies.js';

/** A remedy as it applies to one run. */
export interface Candidate {
  /** Only what differs from the run. */
  readonly set: Partial<Settings>;
  readonly reason: string;
  /** If it helps, no other needs a trial. */
  readonly cure: boolean;
  /** It is not expected to be faster, so a trial with hardly an abort can show nothing. */
  readonly onlyAgainstAborts: boolean;
  readonly fits: boolean;
}

/** Below this share of the transactions or of their locks, aborts cost less than the bottleneck does. */
const NOTABLE_ABORTS = 0.01;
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

function candidateOf(remedy: Remedy, evidence: Evidence): Omit<Candidate, 'onlyAgainstAborts'>[] {
  const set = remedy.applies(evidence) ? changed(evidence.settings, remedy.set(evidence)) : undefined;
  if (!set) return [];
  const next = { ...evidence.settings, ...set };
  const candidate = { set, reason: remedy.reason, cure: CURES.includes(remedy), fits: fits(next) };
  const tableEntries = candidate.fits ? undefined : tableThatFits(next);
  if (tableEntries === undefined) return [candidate];
  if (set.tableEntries !== undefined) {
    return [
      tableEntries > evidence.settings.tableEntries
        ? { ...candidate, set: { ...set, tableEntries }, fits: true }
        : candidate,
    ];
  }
  const reason = `${remedy.reason}; the smaller tables make it fit`;
  return [{ ...candidate, set: { ...set, tableEntries }, reason, fits: true }];
}

function abortsMatter({ result }: Evidence): boolean {
  const notable = Math.max(result.abortRate, result.aborts.lockShare) >= NOTABLE_ABORTS;
  return result.abortRate > 0 && (notable || lopsidedAborts(result).length > 0);
}

/** The changes that are worth a trial, in the order in which to try them: cures, then one of each kind in turn. */
export function candidatesFor(evidence: Evidence): Candidate[] {
  const { txns, load } = evidence.result;
  if (txns.total === 0) return [];
  const of = (remedies: readonly Remedy[]): ReturnType<typeof candidateOf> =>
    remedies.flatMap((remedy) => candidateOf(remedy, evidence));
  const againstAborts = abortsMatter(evidence) ? of(AGAINST_ABORTS) : [];
  const forThroughput = load?.overloaded === false ? [] : of(FOR_THROUGHPUT);
  const both = [...againstAborts, ...forThroughput];
  const fitting = [againstAborts, forThroughput].map((kind) => kind.filter((candidate) => candidate.fits));
  const all = [...of(CURES), ...times(both.length, (n) => fitting.flatMap((kind) => kind[n] ?? [])).flat(), ...both];
  const sameAs = (one: { set: object }) => (other: { set: object }) => isDeepStrictEqual(one.set, other.set);
  return all
    .filter((one, n) => all.findIndex(sameAs(one)) === n)
    .map((one) => ({ ...one, onlyAgainstAborts: !one.cure && !forThroughput.some(sameAs(one)) }));
}
