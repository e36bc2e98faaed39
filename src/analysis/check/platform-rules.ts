import { homeOf } from '../../protocol/design-name.js';
import type { ResponseKind } from '../../protocol/messages.js';
import { commitsInTwoPhases } from '../../protocol/network.js';
import type { PlatformName } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { CommitCheck } from './attempt.js';
import { CoordinatorCheck } from './coordinator-check.js';
import { ServerVoteCheck } from './server-vote-check.js';

/** What the checker demands of one platform, beyond the rules of two-phase locking. */
export interface PlatformRules {
  /** The answers that may follow a Waiting, other than a Released. */
  readonly afterWaiting: readonly ResponseKind[];
  /** The answers after which a Get needs no Release. */
  readonly settledBy: readonly ResponseKind[];
  readonly oneGetAnEntry: boolean;
  commitCheck(settings: Settings, agent: number): CommitCheck | undefined;
}

export const PLATFORM_RULES: Record<PlatformName, PlatformRules> = {
  fpga: {
    afterWaiting: ['granted'],
    settledBy: [],
    oneGetAnEntry: true,
    commitCheck: (settings, agent) =>
      commitsInTwoPhases(settings) ? new CoordinatorCheck(homeOf(settings, agent)) : undefined,
  },
  cpu: {
    // A server keeps the timer, and denies a waiter when it runs out.
    afterWaiting: ['granted', 'aborted'],
    settledBy: ['aborted'],
    oneGetAnEntry: false,
    commitCheck: (settings) => new ServerVoteCheck(settings),
  },
};
