import { setImmediate } from 'node:timers/promises';
import { type Cost, costOf } from '../../analysis/cost/cost.js';
import { grouped } from '../../analysis/format.js';
import { InputError } from '../../protocol/errors.js';
import { platformOf } from '../../protocol/platform.js';
import { hasQueueOrder, POLICY_NAMES, type PolicyName, policyOf } from '../../protocol/policy.js';
import { resolveSettings, withDefaults, withLength } from '../../protocol/resolve-settings.js';
import { SETTING_GROUPS, type Settings } from '../../protocol/settings.js';
import { MEASURE_NAMES, MEASURES, type Measure } from '../pareto.js';
import {
  checkApart,
  choicesAt,
  type Dimension,
  dimensionOf,
  type Position,
  positionAt,
  settingsSetBy,
  sizeOf,
} from '../space.js';

/** The most of each cost that a design may have. */
export type Budget = Readonly<Partial<Record<Measure, number>>>;

export interface Candidate {
  readonly position: Position;
  readonly settings: Settings;
  readonly cost: Cost;
}

const MAX_DESIGNS = 1_000_000;
const LOOKS_PER_TURN = 500;
/** A prime above the size of any space, so that steps of it visit every design once, in a scattered order. */
const STRIDE = 1_299_709;

const waits = (policy: PolicyName): boolean => policyOf({ policy }).needsWaitQueue;

const USUAL_VALUES = {
  channels: [1, 2, 4, 8, 16],
  lockAgents: [1, 2, 4, 8],
  txnAgents: [1, 2, 3, 4, 6, 8, 12, 16],
  slots: [2, 4, 8, 16],
  tableEntries: ['4K', '16K', '64K', '256K'],
  // The search steps to a neighbouring value, so those that wait lie side by side.
  policy: POLICY_NAMES.toSorted((a, b) => Number(waits(b)) - Number(waits(a))),
  queueOrder: ['bypass', 'fair'],
  retries: [0, 8],
  outstandingAccesses: [1, 4, 16],
  burstLoad: [false, true],
};

/** The design and its variants, less what the user has fixed. */
export function usualSpace(fixed: Partial<Settings>): Dimension[] {
  return Object.entries(USUAL_VALUES).flatMap(([key, values]) => (key in fixed ? [] : [dimensionOf(key, values)]));
}

function checkSpace(given: Partial<Settings>, space: readonly Dimension[]): void {
  checkApart(space);
  const notHardware = space
    .flatMap(settingsSetBy)
    .find((name) => name in SETTING_GROUPS.Workload || name in SETTING_GROUPS.Platform);
  if (notHardware)
    throw new InputError(`tune compares FPGA designs on one workload, so it cannot vary ${notHardware}.`);
  if (!platformOf(withDefaults(given)).isHardware)
    throw new InputError(`tune weighs hardware cost, which the ${given.platform} platform does not have.`);
  if (sizeOf(space) > MAX_DESIGNS) {
    throw new InputError(
      `There are ${grouped(sizeOf(space))} designs to search, above the limit of ${grouped(MAX_DESIGNS)}.`,
    );
  }
}

/** The designs of a space that are within a budget. */
export class Designs {
  private looked = 0;
  /** Why a design within the budget could not be built, if one could not. */
  refusal: InputError | undefined;
  /** The cost of one that is within the budget but does not fit, if there is one. */
  unfit: Cost | undefined;
  /** The least of each cost among the designs looked at. */
  readonly least: Partial<Record<Measure, number>> = {};

  constructor(
    private readonly given: Partial<Settings>,
    readonly space: readonly Dimension[],
    private readonly budget: Budget,
    private readonly allowUnfit: boolean,
  ) {
    checkSpace(given, space);
  }

  at(position: Position): Candidate | undefined {
    const chosen: Partial<Settings> = Object.assign(
      {},
      ...choicesAt(this.space, position).map(({ settings }) => settings),
    );
    // Checking the settings takes far longer than this, and most designs of a space are beyond the budget.
    const rough = withDefaults(this.given, chosen);
    const cost = costOf(rough);
    for (const name of MEASURE_NAMES)
      this.least[name] = Math.min(this.least[name] ?? Number.POSITIVE_INFINITY, MEASURES[name].of(cost));
    if (MEASURE_NAMES.some((name) => MEASURES[name].of(cost) > (this.budget[name] ?? Number.POSITIVE_INFINITY)))
      return undefined;
    if (!cost.fits && !this.allowUnfit) {
      this.unfit ??= cost;
      return undefined;
    }
    try {
      // A policy with no choice of queue order need not be tried twice.
      const settings = resolveSettings(
        this.given,
        hasQueueOrder(policyOf(rough)) ? chosen : { ...chosen, queueOrder: undefined },
      );
      return { position, settings: withLength(settings, settings.trace.length === 0), cost };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refusal ??= error;
      return undefined;
    }
  }

  /** So many more designs from all over the space, or as many as are left. */
  async sample(count: number): Promise<Candidate[]> {
    const size = sizeOf(this.space);
    const found: Candidate[] = [];
    while (found.length < count && this.looked < size) {
      const candidate = this.at(positionAt(this.space, (this.looked++ * STRIDE) % size));
      if (candidate) found.push(candidate);
      if (this.looked % LOOKS_PER_TURN === 0) await setImmediate();
    }
    return found;
  }
}

export const identityOf = ({ settings }: Candidate): string => JSON.stringify(settings);
