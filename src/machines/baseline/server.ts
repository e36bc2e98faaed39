import { assign, setup } from 'xstate';
import type { ServerTable } from '../../memory/server-table.js';
import {
  type AnyRequest,
  type AnyResponse,
  createRequest,
  createResponse,
  createVote,
  NO_LOCK,
  type Request,
  type Response,
  type ResponseKind,
} from '../../protocol/messages.js';
import { compatible } from '../../protocol/modes.js';
import { type PolicyName, policyOf } from '../../protocol/policy.js';
import type { BaselineTiming } from '../../protocol/timing.js';
import type { Clock, Input, Tick } from '../ports.js';

/** This Get has waited as long as it may. */
export type WaitExpired = { readonly type: 'waitExpired'; readonly get: Request };

export interface ServerPorts {
  readonly clock: Clock;
  readonly timing: BaselineTiming;
  /** Offers an expired wait, else a message. */
  readonly input: Input;
  readonly output: {
    /** With the added delay where the client is on another node. */
    cyclesToSend(client: number): number;
    /** With the wait for other servers that signal to the same client. Without this, there is no such wait. */
    cyclesToSignal?(client: number): number;
    send(answer: AnyResponse): void;
  };
  readonly table: ServerTable;
  readonly timers: { start(get: Request): void; stop(get: Request): void };
  readonly policy: PolicyName;
  /** Tells the observers what has become of a lock. The client is not told of a wait or of each release. */
  note(response: Response): void;
}

export interface ServerRegisters {
  answer: AnyResponse;
  /** The message being served or, at the end of a transaction, the Get whose lock was last released. */
  request: AnyRequest;
}

/** Grants what a release has freed, and goes on to the client's next lock. */
export const afterRelease = <A extends string>(...first: A[]) =>
  [
    { guard: 'canGrantWaiter', target: 'grantWaiter', reenter: true, actions: first },
    { guard: 'holdsMoreLocks', target: 'releaseLock', reenter: true, actions: first },
    { target: 'signal', actions: [...first, 'answerReleased'] },
  ] as const;

/** A lock server of the CPU baseline. It does one thing at a time, and answers a Get only to grant or to deny it. */
export function serverMachine(ports: ServerPorts) {
  const { clock, timing, input, output, table, timers, note } = ports;
  const policy = policyOf(ports);
  const get = ({ request }: ServerRegisters): Request => request as Request;
  const firstWaiter = ({ request }: ServerRegisters): Request => table.at(request.place).waiters[0];
  const answerOf =
    (kind: ResponseKind, afterWait = false) =>
    ({ context }: { context: ServerRegisters }): Response =>
      createResponse(kind, context.request, afterWait);

  return setup({
    types: { context: {} as ServerRegisters, events: {} as AnyRequest | WaitExpired | Tick },
    guards: {
      isGet: ({ event }) => (event as AnyRequest).kind === 'get',
      isPrepare: ({ event }) => (event as AnyRequest).kind === 'prepare',
      holdsLocks: ({ event }) => table.heldBy((event as AnyRequest).agent) !== undefined,
      isGrantable: ({ context: { request } }) => {
        const { mode, waiters } = table.at(request.place);
        return waiters.length === 0 && compatible(request.mode, mode);
      },
      mayWait: ({ context }) => {
        const { owners, waiters } = table.at(context.request.place);
        return policy.mayWait(get(context).age, Math.min(...[...owners, ...waiters].map(({ age }) => age)));
      },
      canGrantWaiter: ({ context: { request } }) => {
        const { mode, waiters } = table.at(request.place);
        return waiters.length > 0 && compatible(waiters[0].mode, mode);
      },
      holdsMoreLocks: ({ context }) => table.heldBy(context.request.agent) !== undefined,
    },
    actions: {
      acceptMessage: () => input.accept(),
      latchRequest: assign({ request: ({ event }) => event as AnyRequest }),
      latchExpired: assign({ request: ({ event }) => (event as WaitExpired).get }),
      latchHeldLock: assign({ request: ({ context }) => table.heldBy(context.request.agent) as Request }),
      accessTable: () => clock.work(timing.tableCycles),
      addToCounter: ({ context }) => clock.work(output.cyclesToSignal?.(context.request.agent) ?? timing.signalCycles),
      answerGranted: assign({ answer: answerOf('granted') }),
      answerDenied: assign({ answer: answerOf('aborted') }),
      answerTimedOut: assign({ answer: answerOf('aborted', true) }),
      answerReleased: assign({ answer: answerOf('released') }),
      answerYes: assign({ answer: ({ context }) => createVote('yes', context.request) }),
      answerWaiter: assign({ answer: ({ context }) => createResponse('granted', firstWaiter(context), true) }),
      addOwner: ({ context }) => table.addOwner(get(context)),
      addWaiter: ({ context }) => {
        table.addWaiter(get(context));
        timers.start(get(context));
        note(createResponse('waiting', context.request, false));
      },
      removeWaiter: ({ context }) => table.removeWaiter(get(context)),
      promoteWaiter: ({ context }) => {
        const waiter = firstWaiter(context);
        timers.stop(waiter);
        table.addOwner(waiter);
        table.removeWaiter(waiter);
      },
      removeOwner: ({ context }) => {
        table.releaseFirstOf(context.request.agent);
        note(createResponse('released', context.request, false));
      },
      noteAnswer: ({ context }) => note(context.answer as Response),
      prepareAnswer: ({ context }) => clock.work(output.cyclesToSend(context.answer.agent)),
      sendAnswer: ({ context }) => output.send(context.answer),
    },
  }).createMachine({
    id: 'server',
    context: { answer: createResponse('granted', NO_LOCK, false), request: createRequest('get', NO_LOCK, 0) },
    initial: 'waitMessage',
    states: {
      waitMessage: {
        entry: 'acceptMessage',
        on: {
          request: [
            { guard: 'isGet', target: 'readLockTable', actions: 'latchRequest' },
            { guard: 'isPrepare', target: 'signal', actions: ['latchRequest', 'answerYes'] },
            { guard: 'holdsLocks', target: 'releaseLock', actions: 'latchRequest' },
            // The end of a transaction whose only Get here was denied.
            { target: 'signal', actions: ['latchRequest', 'answerReleased'] },
          ],
          // As in the real server, the waiters behind an expired Get stay queued until the next release at this entry.
          waitExpired: { target: 'respond', actions: ['latchExpired', 'removeWaiter', 'answerTimedOut', 'noteAnswer'] },
        },
      },
      readLockTable: {
        entry: 'accessTable',
        on: {
          tick: [
            { guard: 'isGrantable', target: 'respond', actions: ['addOwner', 'answerGranted', 'noteAnswer'] },
            { guard: 'mayWait', target: 'waitMessage', actions: 'addWaiter' },
            { target: 'respond', actions: ['answerDenied', 'noteAnswer'] },
          ],
        },
      },
      releaseLock: { entry: ['latchHeldLock', 'removeOwner', 'accessTable'], on: { tick: afterRelease<never>() } },
      grantWaiter: {
        entry: ['answerWaiter', 'promoteWaiter', 'noteAnswer', 'prepareAnswer'],
        on: { tick: afterRelease('sendAnswer') },
      },
      // A vote and the acknowledgement of an End are one operation: an atomic addition to a counter of the client.
      signal: { entry: 'addToCounter', on: { tick: 'respond' } },
      respond: { entry: 'prepareAnswer', on: { tick: { target: 'waitMessage', actions: 'sendAnswer' } } },
    },
  });
}
