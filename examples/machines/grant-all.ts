// When a lock's last owner leaves, the paper's Lock Agent grants waiters from the head of the queue and stops at the
// first that conflicts. This one walks on, and grants every waiter that is compatible.
import { and, assign, compatible, defineMachines, extend, machines, NO_WAITER, not } from 'lockloom/machines';

export default defineMachines({
  lockAgent: (ports) => {
    const { table, waiters, policy } = ports;

    return extend(machines.lockAgent(ports), {
      guards: {
        // Under wait-die and with fair queues nobody may pass a waiter.
        mayPass: ({ context }) => policy.passesWaiters && context.popping && table.hasWaiters(context.entry),
        waiterFits: ({ context }) => compatible(waiters.waiter(context.cursor).mode, table.mode(context.entry)),
        atEnd: ({ context }) => context.cursor === NO_WAITER,
      },
      actions: {
        // The waiter just granted has left the list, so the next one hangs on the waiter before it.
        goOnBehindPrevious: assign({
          cursor: ({ context: { entry, previous } }) =>
            previous === NO_WAITER ? table.head(entry) : waiters.next(previous),
        }),
      },
      first: {
        respond: {
          tick: {
            guard: and(['mayPass', not('canPopWaiter'), not('outputFull')]),
            target: 'scanWaiters',
            actions: ['sendResponse', 'goOnBehindPrevious'],
          },
        },
        stalled: {
          tick: {
            guard: and(['mayPass', not('canPopWaiter')]),
            target: 'scanWaiters',
            actions: ['sendResponse', 'goOnBehindPrevious'],
          },
        },
      },
      states: {
        scanWaiters: {
          entry: 'accessWaitQueue',
          on: {
            tick: [
              { guard: 'atEnd', target: 'waitRequest' },
              { guard: 'waiterFits', target: 'deleteWaiter', actions: ['latchWaiter', 'addOwner', 'answerGranted'] },
              { target: 'scanWaiters', reenter: true, actions: 'nextWaiter' },
            ],
          },
        },
      },
    });
  },
});
