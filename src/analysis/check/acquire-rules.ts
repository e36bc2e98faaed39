import { thinkCyclesOf } from '../../protocol/acquire.js';
import type { Request } from '../../protocol/messages.js';
import type { Settings } from '../../protocol/settings.js';
import type { Attempt } from './attempt.js';

/** What is wrong with a Get that follows this attempt's earlier ones in `cycle`, if anything is. */
type Rule = (attempt: Attempt, get: Request, cycle: number, settings: Settings) => string | undefined;

const stepwise =
  (rule: Rule): Rule =>
  (attempt, ...others) =>
    attempt.latest?.grantReceived ? rule(attempt, ...others) : 'sends a Get before the one before is granted';

export interface AcquireRules {
  readonly upgrades: boolean;
  readonly furtherGet?: Rule;
}

export const ACQUIRE_RULES: Record<Settings['acquire'], AcquireRules> = {
  parallel: { upgrades: false },
  ordered: {
    upgrades: false,
    furtherGet: stepwise(({ latest }, { place }) =>
      latest && place < latest.place ? 'asks against the order of the entries' : undefined,
    ),
  },
  interactive: {
    upgrades: true,
    furtherGet: stepwise(({ grantedAt }, _, cycle, settings) =>
      cycle < grantedAt + thinkCyclesOf(settings) ? 'asks before its time to think is over' : undefined,
    ),
  },
};
