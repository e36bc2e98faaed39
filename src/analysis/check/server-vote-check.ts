import { serverKey } from '../../memory/client-memory.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { type Attempt, type CommitCheck, placeName } from './attempt.js';
import { MESSAGE_TITLES } from './violation.js';

/** A client accesses its data first, and needs the votes only to end a transaction that writes at several servers. */
export class ServerVoteCheck implements CommitCheck {
  private readonly votedYes: number[] = [];

  constructor(private readonly settings: Settings) {}

  step({ step, message: { kind, place } }: ObservedEvent<'twoPhase'>, attempt: Attempt): string | undefined {
    if (step === 'taken' && kind === 'yes') this.votedYes.push(serverKey(place));
    if (step !== 'sent' || (kind !== 'commit' && kind !== 'abort')) return undefined;
    if (attempt.committing !== (kind === 'commit')) {
      return `sends ${MESSAGE_TITLES[kind]} though it ${attempt.committing ? 'commits' : 'does not commit'}`;
    }
    const written = attempt.claims.filter(({ writes }) => writes > 0);
    if (written.every((claim) => serverKey(claim.place) === serverKey(written[0].place))) return undefined;
    const silent = written.find((claim) => !this.votedYes.includes(serverKey(claim.place)));
    return silent && `commits without a yes for ${placeName(this.settings, silent.place)}`;
  }
}
