import { assign, setup } from 'xstate';
import type { PendingReads, PreparedTable } from '../../memory/remote-memory.js';
import {
  type AnyRequest,
  type AnyResponse,
  type CommitRequest,
  createRequest,
  createResponse,
  createVote,
  type LockRef,
  type Message,
  NO_LOCK,
  type Request,
  type Response,
} from '../../protocol/messages.js';
import type { Timing } from '../../protocol/timing.js';
import type { Clock, Input, Tick } from '../ports.js';

/** A queue whose head leaves no sooner than the cycle that it was given, and holds up all that is behind it. */
export interface OrderedOutput<M> {
  send(message: M, notBefore: number): void;
}

export interface RemoteAgentPorts {
  readonly clock: Clock;
  readonly timing: Timing;
  /** Offers a message only while there is room for what it leads to, and responses before requests. */
  readonly input: Input;
  readonly toCrossbar: OrderedOutput<Request>;
  readonly toNetwork: OrderedOutput<AnyResponse>;
  readonly hbm: {
    /** Starts an access for the lock number `index` of the message's transaction. */
    start(purpose: 'read' | 'write' | 'log', txn: LockRef, index: number): void;
    /** The cycle at which the latest access is done. */
    doneAt(): number;
    cyclesUntilRoom(): number;
  };
  readonly reads: PendingReads;
  readonly prepared: PreparedTable;
}

export interface RemoteAgentRegisters {
  message: Message;
  /** The data items to access for the message, and how many of those accesses have been started. */
  items: number;
  started: number;
  /** The cycle at which the latest write is done. No Release goes on before it. */
  writtenAt: number;
}

/** Stands in on this node for the transactions of all others: it passes their requests on, and accesses their data. */
export function remoteAgentMachine(ports: RemoteAgentPorts) {
  const { clock, timing, input, toCrossbar, toNetwork, hbm, reads, prepared } = ports;
  const access = (purpose: 'read' | 'write' | 'log', message: Message, index: number): void => {
    hbm.start(purpose, message, index);
    clock.work(Math.max(timing.accessCycles, hbm.cyclesUntilRoom()));
  };
  const again = <S extends string>(target: S) => ({ guard: 'hasMoreItems', target, reenter: true }) as const;

  return setup({
    types: { context: {} as RemoteAgentRegisters, events: {} as AnyRequest | AnyResponse | Tick },
    guards: {
      isGet: ({ event }) => (event as Message).kind === 'get',
      isPrepareWithRoom: ({ event }) => (event as Message).kind === 'prepare' && prepared.hasRoom(),
      isPrepare: ({ event }) => (event as Message).kind === 'prepare',
      isCommit: ({ event }) => (event as Message).kind === 'commit',
      isAbort: ({ event }) => (event as Message).kind === 'abort',
      carriesData: ({ event }) => Boolean((event as Message).items),
      isGrantOfData: ({ event }) => (event as Message).kind === 'granted' && reads.itemsOf(event as Message) > 0,
      endsGet: ({ context }) => context.message.kind === 'released',
      hasMoreItems: ({ context }) => context.started < context.items,
    },
    actions: {
      acceptMessage: () => input.accept(),
      latchMessage: assign({
        message: ({ event }) => event as Message,
        items: ({ event }) => (event as Message).items ?? 0,
        started: 0,
      }),
      latchPendingReads: assign({ items: ({ context }) => reads.itemsOf(context.message) }),
      latchPreparedData: assign({ items: ({ context }) => prepared.writesOf(context.message).length }),
      spendCycle: () => clock.work(1),
      startRead: ({ context: { message } }) => access('read', message, message.index),
      startWrite: ({ context: { message } }) => access('write', message, message.index),
      startLog: ({ context: { message, started } }) => access('log', message, prepared.writesOf(message)[started]),
      startPreparedWrite: ({ context: { message, started } }) =>
        access('write', message, prepared.writesOf(message)[started]),
      countAccess: assign({ started: ({ context }) => context.started + 1 }),
      noteWrite: assign({ writtenAt: () => hbm.doneAt() }),
      rememberReads: ({ context }) => reads.remember(context.message, context.items),
      forgetReads: ({ context }) => reads.forget(context.message),
      holdPrepared: ({ context }) => prepared.hold(context.message as CommitRequest),
      dropPrepared: ({ context }) => prepared.drop(context.message),
      forwardGet: ({ context }) => toCrossbar.send(context.message as Request, 0),
      forwardRelease: ({ context }) => toCrossbar.send(context.message as Request, context.writtenAt),
      forwardResponse: ({ context }) => toNetwork.send(context.message as Response, 0),
      forwardGrantWithData: ({ context: { message, items } }) =>
        toNetwork.send(createResponse('granted', message, (message as Response).popped, items), hbm.doneAt()),
      voteYes: ({ context }) => toNetwork.send(createVote('yes', context.message), hbm.doneAt()),
      voteNo: ({ context }) => toNetwork.send(createVote('no', context.message), 0),
    },
  }).createMachine({
    id: 'remoteAgent',
    context: { message: createRequest('get', NO_LOCK, 0), items: 0, started: 0, writtenAt: 0 },
    initial: 'waitMessage',
    states: {
      waitMessage: {
        entry: 'acceptMessage',
        on: {
          request: [
            { guard: 'isGet', target: 'passGet', actions: 'latchMessage' },
            { guard: 'isPrepareWithRoom', target: 'logPrepare', actions: ['latchMessage', 'holdPrepared'] },
            { guard: 'isPrepare', target: 'refusePrepare', actions: 'latchMessage' },
            { guard: 'isCommit', target: 'writePrepared', actions: ['latchMessage', 'latchPreparedData'] },
            { guard: 'isAbort', target: 'discardPrepared', actions: 'latchMessage' },
            { guard: 'carriesData', target: 'writeData', actions: 'latchMessage' },
            { target: 'passRelease', actions: 'latchMessage' },
          ],
          response: [
            { guard: 'isGrantOfData', target: 'readData', actions: ['latchMessage', 'latchPendingReads'] },
            { target: 'passResponse', actions: 'latchMessage' },
          ],
        },
      },
      passGet: {
        entry: 'spendCycle',
        on: { tick: { target: 'waitMessage', actions: ['rememberReads', 'forwardGet'] } },
      },
      readData: {
        entry: ['startRead', 'countAccess'],
        on: { tick: [again('readData'), { target: 'waitMessage', actions: 'forwardGrantWithData' }] },
      },
      passResponse: {
        entry: 'spendCycle',
        on: {
          tick: [
            { guard: 'endsGet', target: 'waitMessage', actions: ['forgetReads', 'forwardResponse'] },
            { target: 'waitMessage', actions: 'forwardResponse' },
          ],
        },
      },
      writeData: {
        entry: ['startWrite', 'countAccess', 'noteWrite'],
        on: { tick: [again('writeData'), { target: 'waitMessage', actions: 'forwardRelease' }] },
      },
      passRelease: { entry: 'spendCycle', on: { tick: { target: 'waitMessage', actions: 'forwardRelease' } } },
      logPrepare: {
        entry: ['startLog', 'countAccess'],
        on: { tick: [again('logPrepare'), { target: 'waitMessage', actions: 'voteYes' }] },
      },
      refusePrepare: { entry: 'spendCycle', on: { tick: { target: 'waitMessage', actions: 'voteNo' } } },
      writePrepared: {
        entry: ['startPreparedWrite', 'countAccess', 'noteWrite'],
        on: { tick: [again('writePrepared'), { target: 'waitMessage', actions: 'dropPrepared' }] },
      },
      discardPrepared: { entry: 'spendCycle', on: { tick: { target: 'waitMessage', actions: 'dropPrepared' } } },
    },
  });
}
