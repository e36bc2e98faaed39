import type { Lead, Verdict } from './verdict.js';

/** A verdict as `--json` prints it, with a reference in place of each design. */
export interface VerdictJson<Reference> {
  readonly kind: Verdict<unknown>['kind'];
  /** `null` unless one design clearly beats all others. */
  readonly winner: Reference | null;
  readonly fastest: Reference | null;
  /** The cheapest first. */
  readonly tied: readonly Reference[];
  readonly lead: (Lead & { readonly over: Reference }) | null;
  readonly passedOver: readonly Reference[];
  readonly text: string;
}

export function verdictJson<T, R>(verdict: Verdict<T>, text: string, refer: (design: T) => R): VerdictJson<R> {
  const { kind } = verdict;
  if (kind === 'noneFits') return { kind, winner: null, fastest: null, tied: [], lead: null, passedOver: [], text };
  const { fastest, tied, rival, passedOver } = verdict;
  return {
    kind,
    winner: kind === 'winner' ? refer(fastest) : null,
    fastest: refer(fastest),
    tied: tied.map(refer),
    lead: rival ? { over: refer(rival.design), ...rival.lead } : null,
    passedOver: passedOver.map(refer),
    text,
  };
}
