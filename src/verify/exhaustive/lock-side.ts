import { clash } from '../../analysis/check/mode-rights.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import type { Place } from '../../protocol/address.js';
import { messageOf } from '../../protocol/errors.js';
import type { Request, Response, ResponseKind } from '../../protocol/messages.js';
import { type ModeName, modeName } from '../../protocol/modes.js';
import type { Bench } from '../bench.js';
import { LockAgentRig, type LockAgentState } from '../rigs/lock-agent-rig.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import type { Letters } from './letters.js';
import { Numbering, remembered } from './numbering.js';
import type { Served, Site } from './site.js';

/** A Get that the Lock Agent has served and not yet Released, as its responses have shown it. */
interface Claim {
  readonly agent: number;
  readonly slot: number;
  readonly task: number;
  readonly place: Place;
  readonly mode: ModeName;
  readonly answer: ResponseKind;
}

/** More than any scenario has. */
export const MOST_AGENTS = 8;

const NO_STEPS: readonly Served[] = [];

type Named = Pick<Claim, 'agent' | 'slot' | 'place'>;
const isAbout = (a: Named) => (b: Named) => a.agent === b.agent && a.slot === b.slot && a.place === b.place;

/** Enters a request's responses in the claims. Returns the rule that they break, if any. */
function enter(claims: Claim[], request: Request, task: number, responses: readonly Response[]): string | undefined {
  const [first, ...pops] = responses;
  const isGet = request.kind === 'get';
  const own = claims.findIndex(isAbout(request));
  if (isGet === own >= 0) return isGet ? 'A lock is asked for twice.' : 'A Release arrives with no Get before it.';
  if (!first || !isAbout(request)(first) || isGet === (first.kind === 'released'))
    return 'The request is not answered.';
  const { agent, slot, place, mode } = request;
  if (isGet) claims.push({ agent, slot, task, place, mode: modeName(mode), answer: first.kind });
  else claims.splice(own, 1);
  for (const pop of pops) {
    const waiter = claims.findIndex(isAbout(pop));
    if (pop.kind !== 'granted' || claims[waiter]?.answer !== 'waiting') {
      return `${MESSAGE_TITLES[pop.kind]} goes to a transaction that does not wait.`;
    }
    claims[waiter] = { ...claims[waiter], answer: 'granted' };
  }
  const here = claims.filter((claim) => claim.place === place);
  const holders = here.filter(({ answer }) => answer === 'granted');
  for (const holder of holders) {
    const rival = holders.find((other) => other !== holder && clash(holder.mode, other.mode));
    if (rival) return `${holder.mode} and ${rival.mode} are held at once.`;
  }
  const forgotten = here.length > 0 && here.every(({ answer }) => answer === 'waiting');
  return forgotten ? 'A transaction waits for a lock that nobody owns.' : undefined;
}

/** The states of a real Lock Agent, by number. The machine runs once for each state and request. */
export class LockSide implements Site {
  private readonly rig: LockAgentRig;
  private readonly states = new Numbering<{
    saved: LockAgentState;
    claims: readonly Claim[];
    empty: boolean;
    served: Map<number, Served>;
  }>();
  readonly start: number;

  constructor(
    bench: Bench,
    config: LockManagerConfig,
    private readonly letters: Letters,
  ) {
    this.rig = new LockAgentRig(bench, 'compiled', config);
    this.start = this.current([]);
  }

  serve(state: number, agent: number, letter: number): Served {
    const { saved, claims: before, served } = this.states.all[state];
    return remembered(served, letter * MOST_AGENTS + agent, () => {
      const { message, task } = this.letters.all[letter];
      const request = { ...(message as Request), agent, age: task * MOST_AGENTS + agent };
      this.rig.restore(saved);
      let responses: Response[];
      try {
        responses = this.rig.serve(request).map(({ response }) => response);
      } catch (error) {
        return { to: state, responses: [], breach: messageOf(error) };
      }
      const posted = responses.map((response) => ({
        agent: response.agent,
        letter: this.letters.post(response, before.find(isAbout(response))?.task ?? task),
      }));
      const claims = [...before];
      const breach = enter(claims, request, task, responses);
      return { to: breach ? state : this.current(claims), responses: posted, breach };
    });
  }

  steps(): readonly Served[] {
    return NO_STEPS;
  }

  private current(claims: readonly Claim[]): number {
    const saved = this.rig.save();
    const key = `${saved.key}|${claims.map((claim) => Object.values(claim).join()).sort()}`;
    return this.states.numberOf(key, () => ({ saved, claims, empty: this.rig.isEmpty(), served: new Map() }));
  }

  isEmpty(state: number): boolean {
    const { claims, empty } = this.states.all[state];
    return empty && claims.length === 0;
  }
}
