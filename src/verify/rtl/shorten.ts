import { entryOf } from '../../protocol/address.js';
import type { LockRef } from '../../protocol/messages.js';
import type { Model } from './model.js';
import type { Sequence, Step } from './sequence.js';
import type { Mismatch } from './simulate.js';

/** Simulates sequences in turn, and gives the first fault. */
export type Trial = (sequences: readonly Sequence[]) => Promise<Mismatch | undefined>;

/** The search stops here, so that a fault that needs a long history is reported too. */
const MOST_TRIED = { sequences: 400, requests: 500_000, cycles: 20_000_000 };

const cyclesOf = (steps: readonly Step[]): number =>
  steps.reduce((sum, step) => step.answers.reduce((n, a) => n + a.cycles + a.stallCycles, sum + step.idleCycles), 0);

const claimOf = ({ agent, slot, index, place }: LockRef): string => `${agent} ${slot} ${index} ${entryOf(place)}`;

/** These steps without those that no Transaction Agent would now send, and with the answers that are now due. */
function possible(steps: readonly Step[], model: Model): Step[] {
  const claims = new Map<string, 'asked' | 'granted'>();
  const askers = new Set<string>();
  return steps.flatMap((step) => {
    const { request } = step;
    const [claim, asker] = [claimOf(request), claimOf({ ...request, index: 0 })];
    if (request.kind === 'get') {
      if (askers.has(asker)) return [];
      claims.set(claim, 'asked');
      askers.add(asker);
    } else {
      if (!claims.has(claim) || (request.kind === 'release' && claims.get(claim) !== 'granted')) return [];
      claims.delete(claim);
      askers.delete(asker);
    }
    const answers = model(request).map((answer, n) => {
      if (answer.response.kind === 'granted') claims.set(claimOf(answer.response), 'granted');
      return { ...answer, stallCycles: (step.answers[n] ?? step.answers[0]).stallCycles };
    });
    return { ...step, answers };
  });
}

/** Most faults need only the requests to the entries in hand, or only the last few. */
function guesses({ sequence: { steps }, taken }: Mismatch): Step[][] {
  const entries = steps.slice(Math.max(0, taken - 1)).map(({ request }) => entryOf(request.place));
  return [steps.slice(-2), steps.filter(({ request }) => entries.includes(entryOf(request.place)))];
}

/** Leaves out ever smaller runs of requests for as long as the design still fails. */
export async function shorten(found: Mismatch, emptyModel: () => Model, trial: Trial): Promise<Mismatch> {
  let best = found;
  const left = { ...MOST_TRIED };
  const canGoOn = (): boolean => Object.values(left).every((count) => count > 0) && best.problem !== 'hang';
  const fails = async (some: readonly Step[]): Promise<boolean> => {
    const steps = possible(some, emptyModel());
    if (steps.length === 0 || steps.length >= best.sequence.steps.length || !canGoOn()) return false;
    left.sequences--;
    left.requests -= steps.length;
    left.cycles -= cyclesOf(steps);
    const mismatch = await trial([{ powerUp: best.sequence.powerUp, steps }]);
    best = mismatch ?? best;
    return mismatch !== undefined;
  };
  for (const guess of guesses(found)) await fails(guess);
  for (let run = Math.ceil(best.sequence.steps.length / 2); canGoOn(); run = Math.ceil(run / 2)) {
    const before = best;
    for (let from = 0; from < best.sequence.steps.length && canGoOn(); )
      if (!(await fails(best.sequence.steps.toSpliced(from, run)))) from += run;
    if (run === 1 && best === before) break;
  }
  return best;
}
