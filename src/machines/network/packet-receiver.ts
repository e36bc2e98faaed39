import { assign, setup } from 'xstate';
import { createRequest, type Message, NO_LOCK } from '../../protocol/messages.js';
import type { Clock, Input, Tick } from '../ports.js';

export interface PacketReceiverPorts {
  readonly clock: Clock;
  /** Offers a message only while its destination has room, and responses before requests. */
  readonly input: Input;
  readonly toAgent: { send(response: Message): void };
  readonly toRemoteAgent: { send(request: Message): void };
  /** The port keeps requests and responses in separate buffers. */
  readonly buffers: {
    endsPacket(message: Message): boolean;
    /** Gives the sender back the credits of the packet that this message ends. */
    returnCredits(message: Message): void;
  };
}

/** Takes packets apart, one message a cycle: requests go to the Remote Agent, responses to their Transaction Agent. */
export function packetReceiverMachine(ports: PacketReceiverPorts) {
  const { clock, input, toAgent, toRemoteAgent, buffers } = ports;
  const after = <A extends string>(forward: A) =>
    [
      { guard: 'endsPacket', target: 'waitMessage', actions: [forward, 'returnCredits'] },
      { target: 'waitMessage', actions: forward },
    ] as const;

  return setup({
    types: { context: {} as { message: Message }, events: {} as Message | Tick },
    guards: { endsPacket: ({ context }) => buffers.endsPacket(context.message) },
    actions: {
      acceptMessage: () => input.accept(),
      latchMessage: assign({ message: ({ event }) => event as Message }),
      spendCycle: () => clock.work(1),
      forwardResponse: ({ context }) => toAgent.send(context.message),
      forwardRequest: ({ context }) => toRemoteAgent.send(context.message),
      returnCredits: ({ context }) => buffers.returnCredits(context.message),
    },
  }).createMachine({
    id: 'packetReceiver',
    context: { message: createRequest('get', NO_LOCK, 0) },
    initial: 'waitMessage',
    states: {
      waitMessage: {
        entry: 'acceptMessage',
        on: {
          response: { target: 'unpackResponse', actions: 'latchMessage' },
          request: { target: 'unpackRequest', actions: 'latchMessage' },
        },
      },
      unpackResponse: { entry: 'spendCycle', on: { tick: after('forwardResponse') } },
      unpackRequest: { entry: 'spendCycle', on: { tick: after('forwardRequest') } },
    },
  });
}
