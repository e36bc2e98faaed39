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
  /** The mode of its upgrade, while that waits. */
  readonly wants: ModeName | undefined;
}

type Named = Pick<Claim, 'agent' | 'slot' | 'place'>;
export const isAbout = (a: Named) => (b: Named) => a.agent === b.agent && a.slot === b.slot && a.place === b.place;

const granted = (claim: Claim): Claim => ({
  ...claim,
  mode: claim.wants ?? claim.mode,
  answer: 'granted',
  wants: undefined,
});

function enterAnswer(claims: Claim[], request: Request, task: number, answer: ResponseKind): void {
  const { agent, slot, place, kind, upgrade } = request;
  const [own, mode] = [claims.findIndex(isAbout(request)), modeName(request.mode)];
  if (kind !== 'get') claims.splice(own, 1);
  else if (!upgrade) claims.push({ agent, slot, task, place, mode, answer, wants: undefined });
  else if (answer === 'granted') claims[own] = { ...claims[own], mode };
  else if (answer === 'waiting') claims[own] = { ...claims[own], wants: mode };
}

/**
 * Enters a request's responses in the claims. Returns the rule of safety or progress that they break, if any. Where a
 * Lock Agent `mayWound`, it may at any time send Wounded or Aborted to a transaction that it has not Released.
 */
export function enter(
  claims: Claim[],
  request: Request,
  task: number,
  responses: readonly Response[],
  mayWound: boolean,
): string | undefined {
  const { kind, place, upgrade } = request;
  const own = claims.find(isAbout(request));
  if (kind !== 'get' && !own) return 'A Release arrives with no Get before it.';
  if (kind === 'get' && !upgrade && own) return 'A lock is asked for twice.';
  if (upgrade && own?.answer !== 'granted') return 'An upgrade arrives for a lock that is not held.';
  const isAnswer = (response: Response): boolean =>
    isAbout(request)(response) && response.kind !== 'wounded' && (kind === 'get') !== (response.kind === 'released');
  const answer = responses.find(isAnswer);
  for (const response of responses) {
    const at = claims.findIndex(isAbout(response));
    const waits = claims[at]?.answer === 'waiting' || claims[at]?.wants !== undefined;
    if (response === answer) enterAnswer(claims, request, task, response.kind);
    else if (mayWound && (response.kind === 'wounded' || response.kind === 'aborted')) {
      if (at < 0) return `${MESSAGE_TITLES[response.kind]} goes to a transaction that has released the lock.`;
    } else if (!answer || responses.indexOf(response) < responses.indexOf(answer))
      return 'The request is not answered.';
    else if (response.kind === 'granted' && waits) claims[at] = granted(claims[at]);
    else return `${MESSAGE_TITLES[response.kind]} goes to a transaction that does not wait.`;
  }
  if (!answer) return 'The request is not answered.';
  const here = claims.filter((claim) => claim.place === place);
  const holders = here.filter(({ answer }) => answer === 'granted');
  for (const holder of holders) {
    const rival = holders.find((other) => other !== holder && clash(holder.mode, other.mode));
    if (rival) return `${holder.mode} and ${rival.mode} are held at once.`;
  }
  const owners = here.filter(({ answer }) => answer !== 'waiting');
  if (owners.length === 1 && owners[0].wants) return 'An upgrade waits though nobody else owns the lock.';
  const forgotten = here.length > 0 && owners.length === 0;
  return forgotten ? 'A transaction waits for a lock that nobody owns.' : undefined;
}
