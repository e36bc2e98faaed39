import { type AnyStateMachine, assign } from 'xstate';
import type { Owner, OwnerList } from '../../memory/owner-list.js';
import { NO_WAITER } from '../../memory/wait-queue.js';
import { createResponse, lockRefOf } from '../../protocol/messages.js';
import { compatible } from '../../protocol/modes.js';
import { afterAnswer, answeringStates } from '../answering.js';
import { extend } from '../extend.js';
import type { LockAgentPorts, LockAgentRegisters } from '../lock-agent.js';

interface Registers extends LockAgentRegisters {
  /** The position in hand in the entry's list of owners. */
  ownerCursor: number;
}

type Args = { context: Registers };

/**
 * A Lock Agent whose waiters queue by age and wound younger owners. A waiter is granted only when all owners have left,
 * so every owner is in its way, whatever the mode. The list of owners is updated after the response has been sent.
 */
export function woundingLockAgentMachine(ports: LockAgentPorts, lockAgent: AnyStateMachine): AnyStateMachine {
  const { clock, output, table, waiters, probeLimit, tableCycles } = ports;
  const owners = ports.owners as OwnerList;
  const ownerInHand = ({ entry, ownerCursor }: Registers): Owner => owners.at(entry)[ownerCursor];
  const isOwn = (context: Registers): boolean => {
    const { agent, slot } = ownerInHand(context).lock;
    return agent === context.request.agent && slot === context.request.slot;
  };
  const hasMoreOwners = ({ entry, ownerCursor }: Registers): boolean => ownerCursor + 1 < owners.at(entry).length;
  const atYoungerWaiter = ({ request, cursor }: Registers): boolean =>
    waiters.waiter(cursor).upgrade !== true && waiters.age(cursor) > request.age;

  const walkOn = (...first: string[]) => [
    { guard: 'hasMoreOwners', target: 'readOwner', reenter: true, actions: [...first, 'nextListedOwner'] },
    { target: 'waitRequest', actions: first },
  ];

  return extend(lockAgent, {
    id: 'woundingLockAgent',
    registers: { ownerCursor: 0 },
    guards: {
      goesFirstAndFits: ({ context }: Args) =>
        context.previous === NO_WAITER &&
        atYoungerWaiter(context) &&
        compatible(context.request.mode, table.mode(context.entry)),
      atYoungerWaiter: ({ context }: Args) => atYoungerWaiter(context),
      // To deny a Get while a place is free could abort the oldest transaction.
      mayProbeBeyondLimit: ({ context: { cursor, probes } }: Args) =>
        !waiters.isFree(cursor) && probes >= probeLimit && probes < waiters.size,
      grantsNewOwner: ({ context }: Args) => context.answer === 'granted' && context.request.upgrade !== true,
      releasesAmongOwners: ({ context }: Args) => context.answer === 'released' && owners.at(context.entry).length > 0,
      waitsForOwners: ({ context }: Args) => context.answer === 'waiting' && owners.at(context.entry).length > 0,
      atOwnOrLastOwner: ({ context }: Args) => isOwn(context) || !hasMoreOwners(context),
      atOwnerToWound: ({ context }: Args) => {
        const { age, wounded } = ownerInHand(context);
        return age > context.request.age && !wounded;
      },
      hasMoreOwners: ({ context }: Args) => hasMoreOwners(context),
    },
    actions: {
      accessOwnerList: () => clock.work(tableCycles),
      probeBesideWaiter: assign({ cursor: ({ context }: Args) => (context.cursor + 1) % waiters.size, probes: 1 }),
      firstListedOwner: assign({ ownerCursor: 0 }),
      nextListedOwner: assign({ ownerCursor: ({ context }: Args) => context.ownerCursor + 1 }),
      listOwner: ({ context: { request, entry } }: Args) => owners.add(entry, lockRefOf(request), request.age),
      // A waiter or a denied Get is not in the list of owners, so its Release removes nothing.
      unlistOwner: ({ context }: Args) => {
        if (isOwn(context)) owners.remove(context.entry, context.ownerCursor);
      },
      woundListedOwner: ({ context }: Args) => {
        owners.markWounded(context.entry, context.ownerCursor);
        output.send(createResponse('wounded', ownerInHand(context).lock, false));
      },
    },
    first: {
      findTail: {
        tick: [
          { guard: 'goesFirstAndFits', target: 'respond', actions: ['admit', 'addOwner', 'answerGranted'] },
          { guard: 'atYoungerWaiter', target: 'findEmpty', actions: 'probeBesideWaiter' },
        ],
      },
      findEmpty: { tick: { guard: 'mayProbeBeyondLimit', target: 'findEmpty', reenter: true, actions: 'nextProbe' } },
    },
    states: {
      ...answeringStates(lockAgent, [
        { guard: 'grantsNewOwner', target: 'insertOwner' },
        { guard: 'releasesAmongOwners', target: 'findOwner', actions: 'firstListedOwner' },
        { guard: 'waitsForOwners', target: 'readOwner', actions: 'firstListedOwner' },
      ]),
      insertOwner: { entry: ['listOwner', 'accessOwnerList'], on: { tick: afterAnswer(lockAgent) } },
      findOwner: {
        entry: 'accessOwnerList',
        on: {
          tick: [
            { guard: 'atOwnOrLastOwner', target: 'deleteOwner' },
            { target: 'findOwner', reenter: true, actions: 'nextListedOwner' },
          ],
        },
      },
      deleteOwner: { entry: ['unlistOwner', 'accessOwnerList'], on: { tick: afterAnswer(lockAgent) } },
      readOwner: {
        entry: 'accessOwnerList',
        on: { tick: [{ guard: 'atOwnerToWound', target: 'woundOwner' }, ...walkOn()] },
      },
      woundOwner: {
        entry: 'prepareResponse',
        on: { tick: [{ guard: 'outputFull', target: 'woundStalled' }, ...walkOn('woundListedOwner')] },
      },
      woundStalled: { entry: 'stall', on: { tick: walkOn('woundListedOwner') } },
    },
  });
}
