import { assign, setup } from 'xstate';
import { createRequest, type Message, NO_LOCK } from '../../protocol/messages.js';
import type { Clock, Input, Tick } from '../ports.js';

/** A batch has waited as long as it may. */
export type BatchExpired = { readonly type: 'batchExpired'; readonly batch: number };

export interface PacketSenderPorts {
  readonly clock: Clock;
  /** Offers an expired batch, else a response, else a request; a message only if there is a credit for it. */
  readonly input: Input;
  /** There is one batch of requests and one of responses for each other node. */
  readonly batches: {
    of(message: Message): number;
    size(batch: number): number;
    /** Spends a credit. */
    add(batch: number, message: Message): void;
    startTimer(batch: number): void;
    /** Hands the batch to the port as one packet, and stops its timer. */
    send(batch: number): void;
  };
  readonly batchMessages: number;
}

export interface PacketSenderRegisters {
  message: Message;
  batch: number;
}

/** Gathers the messages for each other node into packets, one message a cycle. */
export function packetSenderMachine({ clock, input, batches, batchMessages }: PacketSenderPorts) {
  const take = { target: 'addToBatch', actions: 'latchMessage' } as const;

  return setup({
    types: { context: {} as PacketSenderRegisters, events: {} as Message | BatchExpired | Tick },
    guards: {
      fillsBatch: ({ context }) => batches.size(context.batch) + 1 >= batchMessages,
      opensBatch: ({ context }) => batches.size(context.batch) === 0,
    },
    actions: {
      acceptMessage: () => input.accept(),
      latchMessage: assign({
        message: ({ event }) => event as Message,
        batch: ({ event }) => batches.of(event as Message),
      }),
      latchBatch: assign({ batch: ({ event }) => (event as BatchExpired).batch }),
      spendCycle: () => clock.work(1),
      addMessage: ({ context }) => batches.add(context.batch, context.message),
      startTimer: ({ context }) => batches.startTimer(context.batch),
      sendPacket: ({ context }) => batches.send(context.batch),
    },
  }).createMachine({
    id: 'packetSender',
    context: { message: createRequest('get', NO_LOCK, 0), batch: 0 },
    initial: 'waitMessage',
    states: {
      waitMessage: {
        entry: 'acceptMessage',
        on: {
          batchExpired: { target: 'waitMessage', reenter: true, actions: ['latchBatch', 'sendPacket'] },
          response: take,
          request: take,
        },
      },
      addToBatch: {
        entry: 'spendCycle',
        on: {
          tick: [
            { guard: 'fillsBatch', target: 'waitMessage', actions: ['addMessage', 'sendPacket'] },
            { guard: 'opensBatch', target: 'waitMessage', actions: ['addMessage', 'startTimer'] },
            { target: 'waitMessage', actions: 'addMessage' },
          ],
        },
      },
    },
  });
}
