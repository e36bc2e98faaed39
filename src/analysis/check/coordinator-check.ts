import { type AddressMap, nodeOf } from '../../protocol/address.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Attempt, CommitCheck } from './attempt.js';

/** Two-phase commit among nodes: the votes and the decision are logged, and come before the writes. */
export class CoordinatorCheck implements CommitCheck {
  private readonly votes = new Map<number, 'yes' | 'no'>();
  private readonly loggedAt = new Map<number, number>();

  constructor(private readonly home: number) {}

  log({ node, doneAt }: ObservedEvent<'log'>): void {
    this.loggedAt.set(node, doneAt);
  }

  step(
    { step, message: { kind, place }, cycle }: ObservedEvent<'twoPhase'>,
    { committing }: Attempt,
  ): string | undefined {
    if (kind === 'commit' && !committing) return 'sends Commit though it does not commit';
    if (kind === 'abort' && committing) return 'sends Abort though it commits';
    if (step !== 'taken' || (kind !== 'yes' && kind !== 'no')) return undefined;
    this.votes.set(nodeOf(place), kind);
    return kind === 'yes' && !this.hasLogged(nodeOf(place), cycle)
      ? `has a yes from node ${nodeOf(place)} before its log is written`
      : undefined;
  }

  commit(attempt: Attempt, addresses: AddressMap, cycle: number): string | undefined {
    const writingNodes = attempt.writingNodes(addresses);
    if (writingNodes.size < 2) return undefined;
    const against = [...writingNodes].find((node) => node !== this.home && this.votes.get(node) !== 'yes');
    if (against !== undefined) return `commits without a yes from node ${against}`;
    return this.hasLogged(this.home, cycle) ? undefined : 'commits before its decision is logged';
  }

  private hasLogged(node: number, cycle: number): boolean {
    return (this.loggedAt.get(node) ?? Number.POSITIVE_INFINITY) <= cycle;
  }
}
