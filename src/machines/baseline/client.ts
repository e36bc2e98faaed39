import { assign, setup } from 'xstate';
import type { ClientMemory } from '../../memory/client-memory.js';
import type { Outcome, SlotState } from '../../protocol/life-cycle.js';
import {
  type AnyRequest,
  type AnyResponse,
  type CommitRequest,
  createCommitRequest,
  type Response,
} from '../../protocol/messages.js';
import type { BaselineTiming } from '../../protocol/timing.js';
import type { Clock, Input, Tick } from '../ports.js';
import type { RetryPolicy } from '../retry-policy.js';

export interface ClientPorts {
  readonly clock: Clock;
  /** Take a `tick` after so many cycles without work. */
  idle(cycles: number): void;
  readonly timing: BaselineTiming;
  /** Between a grant and the next request of an interactive transaction. */
  readonly thinkCycles?: number;
  readonly input: Input;
  readonly output: {
    /** With the added delay where the server is on another node. */
    cyclesToSend(node: number): number;
    send(request: AnyRequest): void;
  };
  readonly txn: ClientMemory;
  readonly tasks: {
    exhausted(): boolean;
    /** Until the next transaction arrives; 0 if it has. */
    cyclesToArrival(): number;
    /** Puts the next transaction into `txn`. */
    load(): void;
  };
  /** Starts all the reads and writes of the transaction, and says how long they take. */
  accessData(): number;
  readonly retry: RetryPolicy;
  readonly tally: {
    /** The phases of a transaction go by the names of a slot's states, so that all observers know them. */
    enter(phase: SlotState): void;
    attemptEnded(outcome: Outcome, attempt: number, last: boolean): void;
  };
}

export interface ClientRegisters {
  attempt: number;
  /** The lock in hand. */
  index: number;
  /** How many servers have been sent a Prepare or an End, and how many of those have answered. */
  sent: number;
  answers: number;
}

/** A client of the CPU baseline. It runs one transaction at a time, and blocks on each Get. */
export function clientMachine(ports: ClientPorts) {
  const { clock, idle, timing, input, output, txn, tasks, accessData, retry, tally } = ports;
  const prepareToSend = (lock: number): void => clock.work(output.cyclesToSend(txn.nodeOfLock(lock)));
  const sendToServer = (kind: CommitRequest['kind'], lock: number): void =>
    output.send(createCommitRequest(kind, txn.request('get', lock), []));
  const endAttempt = ({ attempt }: ClientRegisters, last: boolean): void => {
    tally.attemptEnded(txn.abortCause ?? 'committed', attempt, last);
    txn.clearCounters();
  };

  const nextTransaction = <A extends string>(...first: A[]) =>
    [
      { guard: 'workloadExhausted', target: 'done', actions: first },
      { guard: 'hasArrived', target: 'begin', actions: first },
      { target: 'awaitArrival', actions: first },
    ] as const;
  const toEnd = <A extends string>(...first: A[]) =>
    ({ target: 'sendEnd', actions: [...first, 'resetCounts', 'enterEnding'] }) as const;

  return setup({
    types: { context: {} as ClientRegisters, events: {} as { type: 'start' } | AnyResponse | Tick },
    guards: {
      workloadExhausted: () => tasks.exhausted(),
      hasArrived: () => tasks.cyclesToArrival() === 0,
      isTimeout: ({ event }) => (event as Response).kind === 'aborted' && (event as Response).popped,
      isDenial: ({ event }) => (event as Response).kind === 'aborted',
      isLastLock: ({ context }) => context.index + 1 === txn.lockCount,
      needsVote: () => txn.voters.length > 1,
      moreVoters: ({ context }) => context.sent + 1 < txn.voters.length,
      moreServers: ({ context }) => context.sent + 1 < txn.servers.length,
      moreAnswersDue: ({ context }) => context.answers + 1 < context.sent,
      mayRetry: ({ context }) => txn.abortCause !== null && retry.mayRetry(context.attempt),
    },
    actions: {
      acceptAnswer: () => input.accept(),
      awaitArrival: () => idle(tasks.cyclesToArrival()),
      firstAttempt: assign({ attempt: 1, index: 0 }),
      nextAttempt: assign({ attempt: ({ context }) => context.attempt + 1, index: 0 }),
      nextLock: assign({ index: ({ context }) => context.index + 1 }),
      resetCounts: assign({ sent: 0, answers: 0 }),
      countSent: assign({ sent: ({ context }) => context.sent + 1 }),
      countAnswer: assign({ answers: ({ context }) => context.answers + 1 }),
      loadTransaction: () => {
        tasks.load();
        tally.enter('loading');
        clock.work(timing.beginCycles);
      },
      enterLocking: () => {
        tally.enter('loaded');
        tally.enter('awaitingGrants');
      },
      prepareGet: ({ context }) => prepareToSend(context.index),
      sendGet: ({ context: { index } }) => {
        txn.noteAsked(index);
        output.send(txn.request('get', index));
      },
      flagTimedOut: () => {
        txn.abortCause = 'timedOut';
      },
      flagDenied: () => {
        txn.abortCause = 'denied';
      },
      accessData: () => {
        tally.enter('committing');
        clock.work(accessData());
      },
      enterVoting: () => tally.enter('awaitingVotes'),
      preparePrepare: ({ context }) => prepareToSend(txn.voters[context.sent]),
      sendPrepare: ({ context }) => sendToServer('prepare', txn.voters[context.sent]),
      enterEnding: () => tally.enter('sendingReleases'),
      prepareEnd: ({ context }) => prepareToSend(txn.servers[context.sent]),
      sendEnd: ({ context }) => sendToServer(txn.abortCause ? 'abort' : 'commit', txn.servers[context.sent]),
      enterAwaitingEnds: () => tally.enter('awaitingReleases'),
      keepForRetry: ({ context }) => endAttempt(context, false),
      cleanUp: ({ context }) => {
        endAttempt(context, true);
        tally.enter('free');
      },
      backOff: ({ context }) => {
        tally.enter('backingOff');
        idle(retry.backoffCycles(txn, context.attempt));
      },
    },
  }).createMachine({
    id: 'client',
    context: { attempt: 0, index: 0, sent: 0, answers: 0 },
    initial: 'stopped',
    states: {
      stopped: { on: { start: nextTransaction<never>() } },
      awaitArrival: { entry: 'awaitArrival', on: { tick: 'begin' } },
      begin: {
        entry: ['firstAttempt', 'loadTransaction'],
        on: { tick: { target: 'sendGet', actions: 'enterLocking' } },
      },
      sendGet: { entry: 'prepareGet', on: { tick: { target: 'awaitGrant', actions: 'sendGet' } } },
      awaitGrant: {
        entry: 'acceptAnswer',
        on: {
          response: [
            { guard: 'isTimeout', ...toEnd('flagTimedOut') },
            { guard: 'isDenial', ...toEnd('flagDenied') },
            { guard: 'isLastLock', target: 'accessData' },
            { target: 'sendGet', actions: 'nextLock' },
          ],
        },
      },
      accessData: {
        entry: 'accessData',
        on: {
          tick: [
            { guard: 'needsVote', target: 'sendPrepare', actions: ['resetCounts', 'enterVoting'] },
            toEnd<never>(),
          ],
        },
      },
      sendPrepare: {
        entry: 'preparePrepare',
        on: {
          tick: [
            { guard: 'moreVoters', target: 'sendPrepare', reenter: true, actions: ['sendPrepare', 'countSent'] },
            { target: 'awaitVotes', actions: ['sendPrepare', 'countSent'] },
          ],
        },
      },
      awaitVotes: {
        entry: 'acceptAnswer',
        on: {
          response: [
            { guard: 'moreAnswersDue', target: 'awaitVotes', reenter: true, actions: 'countAnswer' },
            toEnd<never>(),
          ],
        },
      },
      sendEnd: {
        entry: 'prepareEnd',
        on: {
          tick: [
            { guard: 'moreServers', target: 'sendEnd', reenter: true, actions: ['sendEnd', 'countSent'] },
            { target: 'awaitEnds', actions: ['sendEnd', 'countSent', 'enterAwaitingEnds'] },
          ],
        },
      },
      awaitEnds: {
        entry: 'acceptAnswer',
        on: {
          response: [
            { guard: 'moreAnswersDue', target: 'awaitEnds', reenter: true, actions: 'countAnswer' },
            { guard: 'mayRetry', target: 'backOff', actions: 'keepForRetry' },
            ...nextTransaction('cleanUp'),
          ],
        },
      },
      backOff: { entry: 'backOff', on: { tick: { target: 'sendGet', actions: ['nextAttempt', 'enterLocking'] } } },
      done: {},
    },
  });
}
