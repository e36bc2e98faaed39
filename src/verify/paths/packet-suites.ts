import type { EngineName } from '../../actors/engines/engine.js';
import { NETWORK_MACHINES } from '../../machines/machines.js';
import type { BatchExpired } from '../../machines/network/packet-sender.js';
import { createRequest, createResponse, type Message, NO_LOCK } from '../../protocol/messages.js';
import type { Lane } from '../../protocol/packet.js';
import type { Bench } from '../bench.js';
import { Server } from '../rigs/server.js';
import {
  DESTINATIONS,
  packetReceiverSpec,
  packetSenderSpec,
  type ReceiverContext,
  type ReceiverEvent,
  SAID,
  type SenderContext,
  type SenderEvent,
} from '../spec/packets.js';
import { difference } from './difference.js';
import { type Driver, Suite } from './suite.js';

/** Its `agent` stands for the node that it goes to. */
function messageIn(lane: Lane, agent = 0): Message {
  const lock = { ...NO_LOCK, agent };
  return lane === 'request' ? createRequest('get', lock, 0) : createResponse('granted', lock, false);
}

export const SENDER_SUITES = [3, 1].map((batchMessages) => ({
  batchMessages,
  suite: new Suite<SenderEvent, SenderContext>(
    `a Packet Sender with batchMessages=${batchMessages}`,
    () => packetSenderSpec(batchMessages),
    ({ event: { type, lane, node }, expected }, passed) => [
      type === 'offer'
        ? `a ${lane} for node ${node} is offered`
        : `the timer of the ${SAID.batch(lane, node)} runs out`,
      ...(passed ? expected.outputs : []),
    ],
  ),
}));

export function senderDriver(
  bench: Bench,
  engine: EngineName,
  batchMessages: number,
): Driver<SenderEvent, SenderContext> {
  let sizes: number[] = [];
  let outputs: string[] = [];
  const of = ({ agent, type }: Message): number => 2 * agent + (type === 'request' ? 0 : 1);
  const nameOf = (batch: number): string => SAID.batch(batch % 2 === 0 ? 'request' : 'response', batch >> 1);
  const machine = bench.swapped?.packetSender ?? NETWORK_MACHINES.packetSender;
  const server = new Server(bench, engine, 'packetSender', 'Packet Sender', (ports) =>
    machine({
      ...ports,
      batchMessages,
      batches: {
        of,
        size: (batch) => sizes[batch] ?? 0,
        add(batch, message) {
          if (batch !== of(message)) throw new Error(`A message joins the ${nameOf(batch)} by mistake.`);
          sizes[batch] = (sizes[batch] ?? 0) + 1;
        },
        startTimer: (batch) => outputs.push(SAID.timer(nameOf(batch))),
        send(batch) {
          outputs.push(SAID.packet(nameOf(batch), sizes[batch] ?? 0));
          sizes[batch] = 0;
        },
      },
    }),
  );
  const reset = server.save();
  return () => {
    server.restore(reset);
    sizes = [];
    return ({ event, expected }) => {
      const message = messageIn(event.lane, event.node);
      const expired: BatchExpired = { type: 'batchExpired', batch: of(message) };
      outputs = [];
      server.serve(event.type === 'offer' ? message : expired);
      return difference(expected, { outputs, cycles: server.cycles });
    };
  };
}

export const RECEIVER_SUITE = new Suite<ReceiverEvent, ReceiverContext>(
  'a Packet Receiver',
  packetReceiverSpec,
  ({ event, expected }, passed) => [
    event.type === 'arrive'
      ? `a packet of ${event.lane}s arrives, ${event.size} in all`
      : `its next ${event.lane} is offered`,
    ...(passed ? expected.outputs : []),
  ],
);

export function receiverDriver(bench: Bench, engine: EngineName): Driver<ReceiverEvent, ReceiverContext> {
  const left = { request: 0, response: 0 };
  let outputs: string[] = [];
  const machine = bench.swapped?.packetReceiver ?? NETWORK_MACHINES.packetReceiver;
  const server = new Server(bench, engine, 'packetReceiver', 'Packet Receiver', (ports) =>
    machine({
      ...ports,
      toAgent: { send: ({ type }) => outputs.push(SAID.forward(type, DESTINATIONS.response)) },
      toRemoteAgent: { send: ({ type }) => outputs.push(SAID.forward(type, DESTINATIONS.request)) },
      buffers: {
        endsPacket: ({ type }) => left[type] === 0,
        returnCredits: ({ type }) => outputs.push(SAID.credits(type)),
      },
    }),
  );
  const reset = server.save();
  return () => {
    server.restore(reset);
    return ({ event, expected }) => {
      left[event.lane] = event.type === 'arrive' ? event.size : left[event.lane] - 1;
      if (event.type === 'arrive') return undefined;
      outputs = [];
      server.serve(messageIn(event.lane));
      return difference(expected, { outputs, cycles: server.cycles });
    };
  };
}
