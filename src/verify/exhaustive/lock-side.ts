import { isDeepStrictEqual } from 'node:util';
import { remembered } from '../../protocol/collections.js';
import { messageOf } from '../../protocol/errors.js';
import type { Request, Response } from '../../protocol/messages.js';
import type { Bench } from '../bench.js';
import { type Claim, enter, isAbout } from '../claims.js';
import { POLICY_RULES } from '../policy-rules.js';
import { LockAgentRig, type LockAgentState } from '../rigs/lock-agent-rig.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import type { NumberedMessages } from './numbered-messages.js';
import { Numbering } from './numbering.js';
import type { Served, Site } from './site.js';

/** More than any scenario has. */
export const MOST_AGENTS = 8;

const NO_STEPS: readonly Served[] = [];

/** Of a user's Lock Agent, the first so many steps are run again from reset, and then one in so many. */
const ALWAYS_CONFIRMED = 100;

/** The states of a real Lock Agent, by number. The machine runs once for each state and request. */
export class LockSide implements Site {
  private readonly rig: LockAgentRig;
  private readonly states = new Numbering<{
    saved: LockAgentState;
    /** One way to get there. */
    trail: readonly Request[];
    claims: readonly Claim[];
    empty: boolean;
    served: Map<number, Served>;
  }>();
  readonly start: number;
  private readonly mayWound: boolean;
  private runs = 0;

  constructor(
    private readonly bench: Bench,
    private readonly config: LockManagerConfig,
    private readonly numberedMessages: NumberedMessages,
  ) {
    this.mayWound = bench.own !== undefined || POLICY_RULES[config.policy].wounds;
    this.rig = new LockAgentRig(bench, 'compiled', config);
    this.start = this.current([], []);
  }

  serve(state: number, agent: number, numbered: number): Served {
    const { saved, trail, claims: before, served } = this.states.all[state];
    return remembered(served, numbered * MOST_AGENTS + agent, () => {
      const { message, task } = this.numberedMessages.all[numbered];
      const request = { ...(message as Request), agent, age: task * MOST_AGENTS + agent };
      this.rig.restore(saved);
      let responses: Response[];
      try {
        responses = this.rig.serve(request).map(({ response }) => response);
      } catch (error) {
        this.confirm([...trail, request], messageOf(error));
        return { request: { agent, numbered }, to: state, responses: [], breach: messageOf(error) };
      }
      const posted = responses.map((response) => ({
        agent: response.agent,
        numbered: this.numberedMessages.post(response, before.find(isAbout(response))?.task ?? task),
      }));
      const claims = [...before];
      const breach = enter(claims, request, task, responses, this.mayWound);
      const onward = this.bench.own ? [...trail, request] : trail;
      if (breach || ++this.runs < ALWAYS_CONFIRMED || this.runs % ALWAYS_CONFIRMED === 0)
        this.confirm(onward, responses);
      const to = breach ? state : this.current(claims, onward);
      return { request: { agent, numbered }, to, responses: posted, breach };
    });
  }

  steps(): readonly Served[] {
    return NO_STEPS;
  }

  /** The search rewinds tables and registers only. A Lock Agent with other memory answers otherwise when run from reset. */
  private confirm(trail: readonly Request[], outcome: readonly Response[] | string): void {
    const { bench, config } = this;
    if (!bench.own || !bench.swapped?.lockAgent) return;
    const rig = new LockAgentRig(bench, 'compiled', config);
    let again: unknown;
    try {
      for (const request of trail) again = rig.serve(request).map(({ response }) => response);
    } catch (error) {
      again = messageOf(error);
    }
    if (isDeepStrictEqual(again, outcome)) return;
    bench.own.giveUp('your lockAgent remembers something outside its tables and registers, which cannot be rewound');
  }

  private current(claims: readonly Claim[], trail: readonly Request[]): number {
    const saved = this.rig.save();
    const key = `${saved.key}|${claims.map((claim) => Object.values(claim).join()).sort()}`;
    return this.states.numberOf(key, () => ({ saved, trail, claims, empty: this.rig.isEmpty(), served: new Map() }));
  }

  isEmpty(state: number): boolean {
    const { claims, empty } = this.states.all[state];
    return empty && claims.length === 0;
  }
}
