import { assign, setup } from 'xstate';
import type { LockTable } from '../memory/lock-table.js';
import type { OwnerList } from '../memory/owner-list.js';
import { NO_WAITER, type WaitQueue } from '../memory/wait-queue.js';
import { entryOf } from '../protocol/address.js';
import {
  createRequest,
  createResponse,
  NO_LOCK,
  type Request,
  type Response,
  type ResponseKind,
} from '../protocol/messages.js';
import { compatible, Mode } from '../protocol/modes.js';
import { OWN_MEMORY } from './chart.js';
import type { ConflictPolicy } from './conflict-policy.js';
import type { Clock, Input, Output, Tick } from './ports.js';

export interface LockAgentPorts {
  /** `work(cycles)` makes the machine busy, and then sends it a `tick`. */
  readonly clock: Clock;
  /** `accept()` asks for the next `request`. */
  readonly input: Input;
  /** `send` a response only if it `hasRoom`. After `stall()`, a `tick` comes when it has. */
  readonly output: Output<Response>;
  /** Each entry's `mode`, its count of `owners` and the `head` of its waiters. */
  readonly table: LockTable;
  /** The wait queue, with each position's `waiter` and `next`. */
  readonly waiters: WaitQueue;
  /** The list of each entry's owners, which only a Lock Agent that wounds keeps. */
  readonly owners?: OwnerList;
  /** What the settings `policy` and `queueOrder` allow. */
  readonly policy: ConflictPolicy;
  /** The most places to try for a new waiter. */
  readonly probeLimit: number;
  /** The cycles of one access to a table. */
  readonly tableCycles: number;
}

export interface LockAgentRegisters {
  /** The request being served, or the waiter being granted. */
  request: Request;
  /** Its entry in the lock table. */
  entry: number;
  /** The kind of the next response. */
  answer: ResponseKind;
  /** Whether a waiter has been granted since the request was taken. */
  popping: boolean;
  /** The position in the wait queue that is in hand, or `NO_WAITER`. */
  cursor: number;
  /** The waiter before that one, or `NO_WAITER`. */
  previous: number;
  /** The places that have been tried for a new waiter. */
  probes: number;
}

/** Serves one request at a time. Each visit of a state takes one cycle; `readLockTable` takes two, address and data. */
export function lockAgentMachine(ports: LockAgentPorts) {
  const { clock, input, output, table, waiters, policy, probeLimit, tableCycles } = ports;
  const behind = (position: number): number => (position + 1) % waiters.size;

  const afterResponse = [
    { guard: 'canPopWaiter', target: 'popWaiter', actions: 'sendResponse' },
    { target: 'waitRequest', actions: 'sendResponse' },
  ] as const;

  return setup({
    types: { context: {} as LockAgentRegisters, events: {} as Request | Tick },
    guards: {
      isGrantableGet: ({ context: { request, entry } }) =>
        request.kind === 'get' &&
        compatible(request.mode, table.mode(entry)) &&
        (policy.passesWaiters || !table.hasWaiters(entry)),
      isGetThatMayNotWait: ({ context: { request, entry } }) =>
        request.kind === 'get' && !policy.mayWait(table, entry, request.age),
      isGetBehindWaiters: ({ context }) => context.request.kind === 'get' && table.hasWaiters(context.entry),
      isGet: ({ context }) => context.request.kind === 'get',
      mayBeAWaiter: ({ context }) => context.request.kind === 'abortRelease' && table.hasWaiters(context.entry),
      atTail: ({ context }) => waiters.next(context.cursor) === NO_WAITER,
      placeIsFree: ({ context }) => waiters.isFree(context.cursor),
      probeLimitReached: ({ context }) => context.probes >= probeLimit,
      isOwnWaiter: ({ context: { request, cursor } }) => {
        const { agent, slot, index } = waiters.waiter(cursor);
        return agent === request.agent && slot === request.slot && index === request.index;
      },
      outputFull: () => !output.hasRoom(),
      canPopWaiter: ({ context: { entry, popping } }) =>
        table.hasWaiters(entry) &&
        (popping || table.owners(entry) === 0) &&
        compatible(waiters.waiter(table.head(entry)).mode, table.mode(entry)),
    },
    actions: {
      acceptRequest: () => input.accept(),
      readTable: () => clock.work(1 + tableCycles),
      accessWaitQueue: () => clock.work(tableCycles),
      prepareResponse: () => clock.work(1),
      stall: () => output.stall(),
      latchRequest: assign({
        request: ({ event }) => event as Request,
        entry: ({ event }) => entryOf((event as Request).place),
        popping: false,
      }),
      answerGranted: assign({ answer: 'granted' }),
      answerWaiting: assign({ answer: 'waiting' }),
      answerAborted: assign({ answer: 'aborted' }),
      answerReleased: assign({ answer: 'released' }),
      admit: ({ context }) => policy.admit(table, context.entry, context.request.age),
      addOwner: ({ context }) => table.addOwner(context.entry, context.request.mode),
      // An aborting transaction releases every Get that it sent, so a denied one needs a count to give back.
      countDeniedAsOwner: ({ context }) => table.addOwner(context.entry, Mode.NL),
      removeOwner: ({ context }) => table.removeOwner(context.entry),
      startAtHead: assign({ cursor: ({ context }) => table.head(context.entry), previous: NO_WAITER }),
      nextWaiter: assign({
        cursor: ({ context }) => waiters.next(context.cursor),
        previous: ({ context }) => context.cursor,
      }),
      probeFromEntry: assign({ cursor: ({ context }) => context.entry % waiters.size, previous: NO_WAITER, probes: 1 }),
      probeBehindTail: assign({
        cursor: ({ context }) => behind(context.cursor),
        previous: ({ context }) => context.cursor,
        probes: 1,
      }),
      nextProbe: assign({
        cursor: ({ context }) => behind(context.cursor),
        probes: ({ context }) => context.probes + 1,
      }),
      linkWaiter: ({ context: { request, entry, cursor, previous } }) => {
        waiters.store(cursor, request);
        waiters.setNext(cursor, previous === NO_WAITER ? table.head(entry) : waiters.next(previous));
        if (previous === NO_WAITER) table.setHead(entry, cursor);
        else waiters.setNext(previous, cursor);
      },
      unlinkWaiter: ({ context: { entry, cursor, previous } }) => {
        if (previous === NO_WAITER) table.setHead(entry, waiters.next(cursor));
        else waiters.setNext(previous, waiters.next(cursor));
        waiters.free(cursor);
      },
      latchWaiter: assign({
        request: ({ context }) => createRequest('get', waiters.waiter(context.cursor), waiters.age(context.cursor)),
        popping: true,
      }),
      sendResponse: ({ context }) => output.send(createResponse(context.answer, context.request, context.popping)),
    },
  }).createMachine({
    id: 'lockAgent',
    context: {
      request: createRequest('get', NO_LOCK, 0),
      entry: 0,
      answer: 'granted',
      popping: false,
      cursor: NO_WAITER,
      previous: NO_WAITER,
      probes: 0,
    },
    initial: 'waitRequest',
    states: {
      waitRequest: {
        tags: OWN_MEMORY,
        entry: 'acceptRequest',
        on: { request: { target: 'readLockTable', actions: 'latchRequest' } },
      },
      readLockTable: {
        tags: OWN_MEMORY,
        entry: 'readTable',
        on: {
          tick: [
            { guard: 'isGrantableGet', target: 'respond', actions: ['admit', 'addOwner', 'answerGranted'] },
            { guard: 'isGetThatMayNotWait', target: 'respond', actions: ['countDeniedAsOwner', 'answerAborted'] },
            { guard: 'isGetBehindWaiters', target: 'findTail', actions: 'startAtHead' },
            { guard: 'isGet', target: 'findEmpty', actions: 'probeFromEntry' },
            { guard: 'mayBeAWaiter', target: 'findWaiter', actions: 'startAtHead' },
            { target: 'respond', actions: ['removeOwner', 'answerReleased'] },
          ],
        },
      },
      findTail: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: {
          tick: [
            { guard: 'atTail', target: 'findEmpty', actions: 'probeBehindTail' },
            { target: 'findTail', reenter: true, actions: 'nextWaiter' },
          ],
        },
      },
      findEmpty: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: {
          tick: [
            { guard: 'placeIsFree', target: 'insertWaiter' },
            { guard: 'probeLimitReached', target: 'respond', actions: ['countDeniedAsOwner', 'answerAborted'] },
            { target: 'findEmpty', reenter: true, actions: 'nextProbe' },
          ],
        },
      },
      insertWaiter: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: { tick: { target: 'respond', actions: ['admit', 'linkWaiter', 'answerWaiting'] } },
      },
      findWaiter: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: {
          tick: [
            { guard: 'isOwnWaiter', target: 'deleteWaiter', actions: 'answerReleased' },
            // Not a waiter, so an owner: its Get was granted, perhaps just as the timer ran out, or denied.
            { guard: 'atTail', target: 'respond', actions: ['removeOwner', 'answerReleased'] },
            { target: 'findWaiter', reenter: true, actions: 'nextWaiter' },
          ],
        },
      },
      popWaiter: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: { tick: { target: 'deleteWaiter', actions: ['startAtHead', 'latchWaiter', 'addOwner', 'answerGranted'] } },
      },
      deleteWaiter: {
        tags: OWN_MEMORY,
        entry: 'accessWaitQueue',
        on: { tick: { target: 'respond', actions: 'unlinkWaiter' } },
      },
      respond: {
        entry: 'prepareResponse',
        on: { tick: [{ guard: 'outputFull', target: 'stalled' }, ...afterResponse] },
      },
      stalled: {
        entry: 'stall',
        on: { tick: afterResponse },
      },
    },
  });
}
