import { printable } from '../files/printable.js';
import { type AbortClass, type Aborts, dropped, shareOf, totalOf } from './aborts.js';
import { grouped } from './format.js';

/** Transactions that are dropped, by an abort or for their size, far more often than the rest. */
export interface Lopsided extends AbortClass {
  readonly by: 'size' | 'type' | 'reach';
  /** `large`, `small`, `distributed`, `local`, or the type as the workload gave it; several are joined by " or ". */
  readonly name: string;
  /** By size: the smallest and the largest of them, in lock requests. */
  readonly locks?: { readonly min: number; readonly max: number };
  readonly rest: AbortClass;
  /** Such as "46 of the 80 large transactions, and no small one". It is safe to print. */
  readonly text: string;
}

type Candidate = Omit<Lopsided, 'text'>;

const LEAST_SHARE = 0.05;
const LEAST_FACTOR = 3;
/** How often aborts that strike at random may pass for lopsided in each of the searches. */
const FALSE_ALARMS = 0.005;
const LONGEST_NAME = 40;
const OPPOSITES: Record<string, string> = {
  large: 'small',
  small: 'large',
  distributed: 'local',
  local: 'distributed',
};

function logLikelihood(counts: AbortClass): number {
  const term = (count: number): number => (count === 0 ? 0 : count * Math.log(count / counts.txns));
  return term(dropped(counts)) + term(counts.txns - dropped(counts));
}

/** Chance gives so uneven a split with a probability of at most e to the minus this (Chernoff's bound). */
function evidence(candidate: Candidate): number {
  const { rest } = candidate;
  return logLikelihood(candidate) + logLikelihood(rest) - logLikelihood(totalOf([candidate, rest]));
}

function sizeCandidates(sizes: Aborts['bySize']): Candidate[] {
  const side = (name: string, own: typeof sizes, others: typeof sizes): Candidate => ({
    by: 'size',
    name,
    locks: { min: own[0].minLocks, max: own[own.length - 1].maxLocks },
    ...totalOf(own),
    rest: totalOf(others),
  });
  return sizes.slice(1).flatMap((_, n) => {
    const [small, large] = [sizes.slice(0, n + 1), sizes.slice(n + 1)];
    return [side('large', large, small), side('small', small, large)];
  });
}

function typeCandidates(types: Aborts['byType'], groups: readonly Aborts['byType'][]): Candidate[] {
  return groups.flatMap((own): Candidate[] => {
    const rest = totalOf(types.filter((type) => !own.includes(type)));
    return rest.txns === 0
      ? []
      : [{ by: 'type', name: own.map(({ type }) => type).join(' or '), ...totalOf(own), rest }];
  });
}

function reachCandidates({ byReach }: Aborts): Candidate[] {
  if (!byReach || byReach.local.txns === 0) return [];
  return [
    { by: 'reach', name: 'distributed', ...byReach.distributed, rest: byReach.local },
    { by: 'reach', name: 'local', ...byReach.local, rest: byReach.distributed },
  ];
}

function textOf(candidate: Candidate): string {
  const { by, name, txns, rest } = candidate;
  const short = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
  const [own, other] = by === 'type' ? [printable(short), 'other'] : [name, OPPOSITES[name]];
  const first =
    txns === 1
      ? `the one ${own} transaction`
      : `${grouped(dropped(candidate))} of the ${grouped(txns)} ${own} transactions`;
  const second =
    dropped(rest) === 0 ? `no ${other} one` : `${grouped(dropped(rest))} of the ${grouped(rest.txns)} ${other} ones`;
  return `${first}, and ${second}`;
}

/** The clearest first. `choices` is how many classes chance had to choose from. */
function standingOut(candidates: readonly Candidate[], choices = candidates.length): Lopsided[] {
  return candidates
    .filter((own) => shareOf(own) >= Math.max(LEAST_SHARE, LEAST_FACTOR * shareOf(own.rest)))
    .filter((own) => evidence(own) >= Math.log(choices / FALSE_ALARMS))
    .sort((a, b) => evidence(b) - evidence(a))
    .map((own) => ({ ...own, text: textOf(own) }));
}

function lopsidedTypes(types: Aborts['byType']): Lopsided[] {
  const worstFirst = types.filter(({ type }) => type !== null).sort((a, b) => shareOf(b) - shareOf(a));
  const alone = worstFirst.map((type) => [type]);
  const found = standingOut(typeCandidates(types, alone));
  if (found.length > 0) return found;
  // Common types that are dropped alike hide each other, since each is compared with a rest that holds the others.
  const together = worstFirst.map((_, n) => worstFirst.slice(0, n + 1));
  return standingOut(typeCandidates(types, together), 2 ** worstFirst.length).slice(0, 1);
}

/**
 * The classes of which at least 5% are dropped, at three times the rate of the rest and beyond chance: at most one by
 * size, then any by type, the clearest first, then one by reach (local or distributed). If that one is the clearest, it
 * stands alone, since some sizes and types are distributed more often. A result stored without `aborts` has none.
 */
export function lopsidedAborts({ aborts }: { readonly aborts?: Aborts }): Lopsided[] {
  if (!aborts) return [];
  const others = [...standingOut(sizeCandidates(aborts.bySize)).slice(0, 1), ...lopsidedTypes(aborts.byType)];
  const [reach] = standingOut(reachCandidates(aborts));
  if (!reach) return others;
  return others.every((other) => evidence(other) <= evidence(reach)) ? [reach] : [...others, reach];
}
