import { printable } from '../files/printable.js';
import { type AbortClass, type Aborts, totalOf } from './aborts.js';
import { grouped } from './format.js';

/** Transactions that are dropped, by an abort or for their size, far more often than the rest. */
export interface Lopsided extends AbortClass {
  readonly by: 'size' | 'type';
  /** `large`, `small`, or the type as the workload gave it. */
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
/** How often aborts that strike at random may pass for lopsided. */
const FALSE_ALARMS = 0.01;
const LONGEST_NAME = 40;

const dropped = ({ aborted, skipped }: AbortClass): number => aborted + skipped;
const shareOf = (counts: AbortClass): number => dropped(counts) / counts.txns;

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

function typeCandidates(types: Aborts['byType']): Candidate[] {
  return types.flatMap(({ type, ...own }): Candidate[] => {
    const rest = totalOf(types.filter((other) => other.type !== type));
    return type === null || rest.txns === 0 ? [] : [{ by: 'type', name: type, ...own, rest }];
  });
}

function textOf(candidate: Candidate): string {
  const { by, name, txns, rest } = candidate;
  const short = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
  const [own, other] = by === 'type' ? [printable(short), 'other'] : [name, name === 'large' ? 'small' : 'large'];
  const first =
    txns === 1
      ? `the one ${own} transaction`
      : `${grouped(dropped(candidate))} of the ${grouped(txns)} ${own} transactions`;
  const second =
    dropped(rest) === 0 ? `no ${other} one` : `${grouped(dropped(rest))} of the ${grouped(rest.txns)} ${other} ones`;
  return `${first}, and ${second}`;
}

/**
 * The classes of which at least 5% are dropped, at three times the rate of the rest and beyond chance: at most one by
 * size, then any by type, the clearest first. A result that was stored without `aborts` has none.
 */
export function lopsidedAborts({ aborts }: { readonly aborts?: Aborts }): Lopsided[] {
  if (!aborts) return [];
  const candidates = [...sizeCandidates(aborts.bySize), ...typeCandidates(aborts.byType)];
  const found = candidates
    .filter((own) => shareOf(own) >= Math.max(LEAST_SHARE, LEAST_FACTOR * shareOf(own.rest)))
    .filter((own) => evidence(own) >= Math.log(candidates.length / FALSE_ALARMS))
    .sort((a, b) => evidence(b) - evidence(a))
    .map((own) => ({ ...own, text: textOf(own) }));
  return [...found.filter(({ by }) => by === 'size').slice(0, 1), ...found.filter(({ by }) => by === 'type')];
}
