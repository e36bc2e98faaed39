import type { EngineName } from '../../actors/engines/engine.js';
import type { BatchExpired } from '../../machines/network/packet-sender.js';
import { createRequest, createResponse, type Message, NO_LOCK } from '../../protocol/messages.js';
import type { Lane } from '../../protocol/packet.js';
import type { Bench } from '../bench.js';
import { Server } from '../rigs/server.js';
import {
  DESTINATIONS,
  packetReceiverSpec,
  packetSenderSpec,
  type ReceiverEvent,
  SAID,
  type SenderEvent,
} from '../spec/packets.js';
import { NOTHING } from '../spec/specification.js';
import { type Job, jobOf, type Rig } from './job.js';

/** Its `agent` stands for the node that it goes to. */
function messageIn(lane: Lane, agent = 0): Message {
  const lock = { ...NO_LOCK, agent };
  return lane === 'request' ? createRequest('get', lock, 0) : createResponse('granted', lock, false);
}

function senderRig(bench: Bench, engine: EngineName, batchMessages: number): Rig<SenderEvent> {
  let sizes: number[] = [];
  let outputs: string[] = [];
  const of = ({ agent, type }: Message): number => 2 * agent + (type === 'request' ? 0 : 1);
  const nameOf = (batch: number): string => SAID.batch(batch % 2 === 0 ? 'request' : 'response', batch >> 1);
  const server = new Server(bench, engine, 'packetSender', 'Packet Sender', (ports) => ({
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
  }));
  return {
    reset() {
      server.restore();
      sizes = [];
    },
    take({ type, lane, node }) {
      const message = messageIn(lane, node);
      const expired: BatchExpired = { type: 'batchExpired', batch: of(message) };
      outputs = [];
      server.serve(type === 'offer' ? message : expired);
      return { outputs, cycles: server.cycles };
    },
  };
}

function receiverRig(bench: Bench, engine: EngineName): Rig<ReceiverEvent> {
  const left = { request: 0, response: 0 };
  let outputs: string[] = [];
  const server = new Server(bench, engine, 'packetReceiver', 'Packet Receiver', (ports) => ({
    ...ports,
    toAgent: { send: ({ type }) => outputs.push(SAID.forward(type, DESTINATIONS.response)) },
    toRemoteAgent: { send: ({ type }) => outputs.push(SAID.forward(type, DESTINATIONS.request)) },
    buffers: {
      endsPacket: ({ type }) => left[type] === 0,
      returnCredits: ({ type }) => outputs.push(SAID.credits(type)),
    },
  }));
  return {
    reset: () => server.restore(),
    take(event) {
      left[event.lane] = event.type === 'arrive' ? event.size : left[event.lane] - 1;
      if (event.type === 'arrive') return NOTHING;
      outputs = [];
      server.serve(messageIn(event.lane));
      return { outputs, cycles: server.cycles };
    },
  };
}

export const PACKET_JOBS: readonly Job[] = [
  ...[3, 1].map((batchMessages) =>
    jobOf(['packetSender'], {
      name: `a Packet Sender with batchMessages=${batchMessages}`,
      spec: () => packetSenderSpec(batchMessages),
      text: ({ type, lane, node }) =>
        type === 'offer'
          ? `a ${lane} for node ${node} is offered`
          : `the timer of the ${SAID.batch(lane, node)} runs out`,
      rig: (bench, engine) => senderRig(bench, engine, batchMessages),
    }),
  ),
  jobOf(['packetReceiver'], {
    name: 'a Packet Receiver',
    spec: packetReceiverSpec,
    text: (event) =>
      event.type === 'arrive'
        ? `a packet of ${event.lane}s arrives, ${event.size} in all`
        : `its next ${event.lane} is offered`,
    rig: receiverRig,
  }),
];
