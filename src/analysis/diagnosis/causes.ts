import { recordOf } from '../../protocol/collections.js';
import { sum } from '../../protocol/sum.js';

/** Why a Get cannot be granted. If several causes hold, the first is named, since it alone would have blocked the Get. */
export const CAUSES = ['trueConflict', 'falseConflict', 'staleMode', 'deniedOwner', 'queueOrder'] as const;
/** What a transaction was doing when its timer ran out. */
export const TIMEOUT_KINDS = ['deadlock', 'behindDeadlock', 'longWait', 'roundTrip'] as const;
/** Why a Get that could not be granted was not left to wait, or that an owner was wounded. */
export const DENIAL_KINDS = ['queueFull', 'policy', 'staleAge', 'wound'] as const;

export type Cause = (typeof CAUSES)[number];
export type TimeoutKind = (typeof TIMEOUT_KINDS)[number];
export type DenialKind = (typeof DENIAL_KINDS)[number];

export type Counts<K extends string> = Record<K, number>;

export const zeroCounts = <K extends string>(names: readonly K[]): Counts<K> => recordOf(names, () => 0);

export function totalOf(counts: Readonly<Counts<string>>): number {
  return sum(Object.values(counts));
}

/** The name with the highest count; the earlier one in a tie. */
export function commonest<K extends string>(counts: Readonly<Counts<K>>): K {
  return (Object.keys(counts) as K[]).reduce((best, name) => (counts[name] > counts[best] ? name : best));
}
