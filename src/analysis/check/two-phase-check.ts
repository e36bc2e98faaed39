import { nodeOf } from '../../protocol/address.js';
import type { ObservedEvent } from '../../protocol/observed.js';

/** One attempt's two-phase commit, as far as the history has shown it. Each method returns what is wrong, if anything. */
export class TwoPhaseCheck {
  private readonly votes = new Map<number, 'yes' | 'no'>();
  private readonly loggedAt = new Map<number, number>();

  constructor(private readonly home: number) {}

  log({ node, doneAt }: ObservedEvent<'log'>): void {
    this.loggedAt.set(node, doneAt);
  }

  step({ step, message: { kind, place }, cycle }: ObservedEvent<'twoPhase'>, committing: boolean): string | undefined {
    if (kind === 'commit' && !committing) return 'sends Commit though it does not commit';
    if (kind === 'abort' && committing) return 'sends Abort though it commits';
    if (step !== 'taken' || (kind !== 'yes' && kind !== 'no')) return undefined;
    this.votes.set(nodeOf(place), kind);
    return kind === 'yes' && !this.hasLogged(nodeOf(place), cycle)
      ? `has a yes from node ${nodeOf(place)} before its log is written`
      : undefined;
  }

  /** The attempt begins to commit, and writes on these nodes. */
  commit(writingNodes: ReadonlySet<number>, cycle: number): string | undefined {
    if (writingNodes.size < 2) return undefined;
    const against = [...writingNodes].find((node) => node !== this.home && this.votes.get(node) !== 'yes');
    if (against !== undefined) return `commits without a yes from node ${against}`;
    return this.hasLogged(this.home, cycle) ? undefined : 'commits before its decision is logged';
  }

  private hasLogged(node: number, cycle: number): boolean {
    return (this.loggedAt.get(node) ?? Number.POSITIVE_INFINITY) <= cycle;
  }
}
