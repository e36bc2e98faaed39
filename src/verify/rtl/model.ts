import type { Request } from '../../protocol/messages.js';
import { LockAgentRig } from '../rigs/lock-agent-rig.js';
import type { Shape } from './ports.js';
import type { Answer } from './sequence.js';

/** Gives the statechart's answers to one request after another, with its output free. */
export type Model = (request: Request) => Answer[];

/** Gives a function that empties the Lock Agent's statechart and its memories. */
export function modelOf(shape: Shape): () => Model {
  // At worst a request walks the whole wait queue, and then probes or pops all of it.
  const mostTicks = 4 * (shape.waitQueueEntries + shape.probeLimit + 1);
  const rig = new LockAgentRig({ mostTicks }, 'compiled', { ...shape, tableCycles: 1 });
  const empty = rig.save();
  return () => {
    rig.restore(empty);
    return (request) =>
      rig.serve(request).map(({ response, cycles }, n, all) => ({
        response,
        cycles: cycles - (n > 0 ? all[n - 1].cycles : 0),
        stallCycles: 0,
      }));
  };
}
