import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { grouped } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import { agentCount, designName } from '../../protocol/design-name.js';
import { InputError, messageOf } from '../../protocol/errors.js';
import { platformOf } from '../../protocol/platform.js';
import { resolveSettings, withDefaults, withLength } from '../../protocol/resolve-settings.js';
import type { Given } from '../../protocol/saved-settings.js';
import { SETTINGS, type Settings } from '../../protocol/settings.js';
import type { Workload } from '../../protocol/transaction.js';
import { repeatsOf } from '../repeats.js';
import { checkApart, choicesAt, type Dimension, labelOf, positionAt, settingsSetBy, sizeOf, varies } from '../space.js';

const MAX_POINTS = 100_000;

/** What makes a sweep the one that it is. */
export interface Definition {
  /** What the user gave, without defaults: a default may follow a setting that is varied. */
  readonly given: Given;
  readonly space: readonly Dimension[];
  readonly seeds: number;
  /** A workload that a program gives as an object, which every point then runs. */
  readonly workload?: Workload;
}

/** One emulation: a combination on a seed. */
export interface Point {
  readonly index: number;
  readonly combination: number;
  /** Which of the combination's seeds it is, from 0. */
  readonly repeat: number;
  readonly settings: Settings;
  /** A note for a point whose platform lacks a value that was meant for another platform, such as `mapping=exact`. */
  readonly instead?: string;
}

export interface Plan extends Definition {
  /** The settings that all points share. A default that depends on a varied setting is not among them. */
  readonly base: Partial<Settings>;
  /** The varied settings except `seed`, whose values only repeat one combination. */
  readonly compared: readonly Dimension[];
  readonly points: readonly Point[];
}

/** Part `index` of `count`, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Shard = { index: 1, count: 1 };

const CHECKS_PER_TURN = 200;
const TPCC_LOCKS_PER_TXN = 53;
/** Where its length is not known, a trace is taken to be longer than a built-in workload. */
const WHOLE_TRACE_TXNS = 10_000;

function checkDefinition({ given, space, seeds }: Definition): void {
  if (!Number.isInteger(seeds) || seeds < 1) throw new InputError(`seeds must be 1 or more, not ${seeds}.`);
  checkApart(space);
  if (varies(space, 'seed') && seeds > 1)
    throw new InputError('Give either a number of seeds or the values of seed, not both.');
  if (varies(space, 'workload') && (varies(space, 'trace') || given.trace?.length)) {
    throw new InputError('A trace replaces the built-in workload, so workload cannot be varied beside it.');
  }
  if (varies(space, 'machines') && given.machines) {
    throw new InputError('Give either one module of machines or several to vary, not both.');
  }
  const points = sizeOf(space) * seeds;
  if (points > MAX_POINTS) {
    throw new InputError(`This sweep has ${grouped(points)} points, above the limit of ${grouped(MAX_POINTS)}.`);
  }
}

/** In a sweep over platforms, `mapping=exact` is meant for those that have it. The others keep the default. */
function mappingInstead(asked: Given, space: readonly Dimension[]): Settings['mapping'] | undefined {
  const lacks = varies(space, 'platform') && asked.mapping === 'exact' && !platformOf(withDefaults(asked)).tagsEntries;
  return lacks ? SETTINGS.mapping.initial : undefined;
}

/** Every point with its settings resolved. A combination that cannot run is refused here, before anything starts. */
export async function planOf(definition: Definition, signal?: AbortSignal): Promise<Plan> {
  checkDefinition(definition);
  const { given, space, seeds, workload } = definition;
  const varied = new Set<string>(space.flatMap(settingsSetBy));
  let shared: [string, unknown][] | undefined;
  const compared = space.filter(({ key }) => key !== 'seed');
  const listedSeeds = space.find(({ key }) => key === 'seed')?.choices;
  const points: Point[] = [];
  for (let combination = 0; combination < sizeOf(compared); combination++) {
    const position = positionAt(compared, combination);
    try {
      const asked: Given = Object.assign({}, given, ...choicesAt(compared, position).map(({ settings }) => settings));
      const mapping = mappingInstead(asked, space);
      const resolved = resolveSettings(asked, { mapping });
      const instead = mapping && `The ${asked.platform} platform has no mapping=exact, so it runs mapping=${mapping}.`;
      const own: Record<string, unknown> = { ...resolved, ...given };
      shared = (shared ?? Object.entries(own).filter(([name]) => name in resolved)).filter(
        ([name, value]) => !varied.has(name) && isDeepStrictEqual(value, own[name]),
      );
      const settings = withLength(resolved, workload?.endless ?? resolved.trace.length === 0);
      const repeats =
        listedSeeds?.map((seed) => ({ ...settings, ...seed.settings })) ??
        repeatsOf(settings, seeds, 0, workload !== undefined);
      for (const [repeat, own] of repeats.entries())
        points.push({ index: points.length, combination, repeat, settings: own, instead });
    } catch (error) {
      const where = compared.length > 0 ? `With ${printable(labelOf(compared, position))}: ` : '';
      throw new InputError(where + messageOf(error));
    }
    if (combination % CHECKS_PER_TURN === 0) await setImmediate();
    signal?.throwIfAborted();
  }
  return { ...definition, base: Object.fromEntries(shared ?? []), compared, points };
}

export function combinationLabel({ compared, points }: Plan, combination: number): string {
  return labelOf(compared, positionAt(compared, combination)) || designName(points[0].settings);
}

/** About how many locks a point emulates, which is what its running time follows. */
export function workOf({ settings }: Point): number {
  const { txns, trace, workload, ycsbLocksPerTxn } = settings;
  const locksPerTxn = trace.length === 0 && workload === 'ycsb' ? ycsbLocksPerTxn : TPCC_LOCKS_PER_TXN;
  return locksPerTxn * (txns === null ? WHOLE_TRACE_TXNS : txns * agentCount(settings));
}

/** All points, the longest first, so that no thread is left alone with a long one at the end. */
export function longestFirst({ points }: Plan): Point[] {
  return points.toSorted((a, b) => workOf(b) - workOf(a));
}

/** Points are dealt out in turn from the longest down, which gives each shard about the same work. */
export const shardOfTurn = (turn: number, count: number): number => (turn % count) + 1;

export function checkShard({ index, count }: Shard): void {
  if ([index, count].every(Number.isInteger) && index >= 1 && index <= count && count <= MAX_POINTS) return;
  throw new InputError(`There is no shard ${index}/${count}: K/N needs 1 ≤ K ≤ N ≤ ${MAX_POINTS}.`);
}
