import { clash } from '../analysis/check/mode-rights.js';
import { MESSAGE_TITLES } from '../analysis/check/violation.js';
import type { Place } from '../protocol/address.js';
import type { Request, Response, ResponseKind } from '../protocol/messages.js';
import { type ModeName, modeName } from '../protocol/modes.js';

/** A Get that the Lock Agent has served and not yet Released, as its responses have shown it. */
export interface Claim {
  readonly agent: number;
  readonly slot: number;
  readonly task: number;
  readonly place: Place;
  readonly mode: ModeName;
  readonly answer: ResponseKind;
}

type Named = Pick<Claim, 'agent' | 'slot' | 'place'>;
export const isAbout = (a: Named) => (b: Named) => a.agent === b.agent && a.slot === b.slot && a.place === b.place;

/** Enters a request's responses in the claims. Returns the rule of safety or progress that they break, if any. */
export function enter(
  claims: Claim[],
  request: Request,
  task: number,
  responses: readonly Response[],
): string | undefined {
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
