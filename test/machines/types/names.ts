// Compiled, never run. Each expected error is a slip that an editor must show.
import { and, assign, enqueueActions, extend, type LockAgentPorts, machines, not, raise } from 'lockloom/machines';

export function names(ports: LockAgentPorts) {
  const agent = machines.lockAgent(ports);
  agent.provide({ actions: { readTable: ({ context }) => ports.clock.work(context.probes) } });
  // @ts-expect-error
  agent.provide({ actions: { readTabel: () => {} } });
  // @ts-expect-error
  extend(agent, { states: { respond: { entry: 'readTabel' } } });
  // @ts-expect-error
  extend(agent, { first: { respond: { tick: { guard: 'isGett' } } } });
  // @ts-expect-error
  extend(agent, { first: { respond: { tick: { guard: and(['isGet', not('isGett')]) } } } });
  // @ts-expect-error
  extend(agent, { first: { respond: { tik: 'stalled' } } });
  // @ts-expect-error
  extend(agent, { guards: { isGet: ({ context }) => context.entyr === 0 } });
  // @ts-expect-error
  extend(agent, { actions: { reset: assign({ probes: 'none' }) } });

  const extended = extend(agent, {
    types: { events: {} as { type: 'again' } },
    registers: { grants: 0 },
    guards: {
      isGet: () => true,
      above: ({ context }, { limit }: { limit: number }) => context.grants > limit,
    },
    actions: {
      count: assign({ grants: ({ context }) => context.grants + context.probes }),
      pause: (_, cycles: number) => ports.clock.work(cycles),
      both: enqueueActions(({ context, enqueue, check }) => {
        if (check('isGet') && context.grants > 0) enqueue('count');
        enqueue.raise({ type: 'again' });
      }),
    },
    delays: { long: ({ context }) => context.grants },
    first: { respond: { always: { guard: { type: 'above', params: { limit: 3 } }, target: 'resting' } } },
    states: {
      resting: {
        initial: 'lightly',
        entry: ['count', 'both', { type: 'pause', params: 2 }, raise({ type: 'again' }), assign({ grants: 0 })],
        states: { lightly: { after: { 3: 'deeply' } }, deeply: { after: { long: '#lockAgent.respond' } } },
        on: { again: { guard: not('isGet'), actions: 'addOwner' } },
      },
    },
  });
  // @ts-expect-error
  extend(extended, { states: { resting: { entry: 'cuont' } } });
  return extend(extended, { states: { resting: { entry: 'count' } } });
}
