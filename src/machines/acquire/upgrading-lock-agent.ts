import { type AnyStateMachine, assign } from 'xstate';
import { NO_WAITER } from '../../memory/wait-queue.js';
import { compatible } from '../../protocol/modes.js';
import { answeringStates } from '../answering.js';
import { ageToWait } from '../conflict-policy.js';
import { extend } from '../extend.js';
import type { LockAgentPorts, LockAgentRegisters } from '../lock-agent.js';

type Args = { context: LockAgentRegisters };

/**
 * A Lock Agent that also takes upgrades. It still only counts its owners: an upgrade comes from one of them, so at a
 * count of 1 there is no other owner. That owner is counted once, whether its upgrade is granted, denied or withdrawn.
 */
export function upgradingLockAgentMachine(ports: LockAgentPorts, lockAgent: AnyStateMachine): AnyStateMachine {
  const { table, waiters, policy, probeLimit } = ports;
  const deny = { target: 'respond', actions: 'answerAborted' } as const;

  return extend(lockAgent, {
    id: 'upgradingLockAgent',
    guards: {
      isGrantableUpgrade: ({ context: { request, entry } }: Args) =>
        request.upgrade === true && (table.owners(entry) === 1 || compatible(request.mode, table.mode(entry))),
      isUpgradeThatMayNotWait: ({ context: { request, entry } }: Args) =>
        request.upgrade === true && !policy.mayWait(table, entry, ageToWait(request)),
      isUpgrade: ({ context }: Args) => context.request.upgrade === true,
      isUpgradeWithoutPlace: ({ context: { request, cursor, probes } }: Args) =>
        request.upgrade === true && !waiters.isFree(cursor) && probes >= probeLimit,
      isOwnUpgrade: ({ context: { request, cursor } }: Args) => {
        const { agent, slot, upgrade } = waiters.waiter(cursor);
        return upgrade === true && agent === request.agent && slot === request.slot;
      },
      canPopUpgrade: ({ context: { entry } }: Args) =>
        table.hasWaiters(entry) && table.owners(entry) === 1 && waiters.waiter(table.head(entry)).upgrade === true,
    },
    actions: {
      // Waiters fill the places from the head on, so an upgrade probes those before it. It is linked in as the new head.
      probeBeforeHead: assign({
        cursor: ({ context: { entry } }: Args) =>
          (table.hasWaiters(entry) ? table.head(entry) + waiters.size - (probeLimit % waiters.size) : entry) %
          waiters.size,
        previous: NO_WAITER,
        probes: 1,
      }),
      raiseMode: ({ context: { request, entry } }: Args) => table.raiseMode(entry, request.mode),
    },
    first: {
      readLockTable: {
        tick: [
          { guard: 'isGrantableUpgrade', target: 'respond', actions: ['raiseMode', 'answerGranted'] },
          { guard: 'isUpgradeThatMayNotWait', ...deny },
          { guard: 'isUpgrade', target: 'findEmpty', actions: 'probeBeforeHead' },
        ],
      },
      findEmpty: { tick: { guard: 'isUpgradeWithoutPlace', ...deny } },
      findWaiter: {
        tick: { guard: 'isOwnUpgrade', target: 'deleteWaiter', actions: ['removeOwner', 'answerReleased'] },
      },
    },
    states: {
      ...answeringStates(lockAgent, [{ guard: 'canPopUpgrade', target: 'popUpgrade' }]),
      popUpgrade: {
        entry: 'accessWaitQueue',
        on: { tick: { target: 'deleteWaiter', actions: ['startAtHead', 'latchWaiter', 'raiseMode', 'answerGranted'] } },
      },
    },
  });
}
