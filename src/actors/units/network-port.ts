import { Batches } from '../../interconnect/network/batches.js';
import { ReceivingPort } from '../../interconnect/network/receiving-port.js';
import { SendingPort } from '../../interconnect/network/sending-port.js';
import type { NetworkEnd, NetworkStreams } from '../../interconnect/network/switch.js';
import { PriorityHandshake } from '../../interconnect/priority-handshake.js';
import { Queue } from '../../interconnect/queue.js';
import type { Outlet } from '../../interconnect/wire.js';
import type { Process } from '../../kernel/kernel.js';
import type { BatchExpired } from '../../machines/network/packet-sender.js';
import type { Message } from '../../protocol/messages.js';
import { networkTiming } from '../../protocol/network.js';
import type { Credits, Lane, Packet } from '../../protocol/packet.js';
import { UnitClock } from '../wiring/unit-clock.js';
import type { NodeContext } from '../wiring/unit-context.js';

export interface PortReadout {
  readonly packets: number;
  readonly messages: number;
  readonly bytes: number;
  /** Summed over the messages that this node sent, or for `receivingPort` those that it received. */
  readonly messageCycles: Readonly<Record<'batch' | 'sendingPort' | 'receivingPort', number>>;
  readonly busyCycles: Readonly<Record<'sendingPort' | 'receivingPort' | 'packetSender' | 'packetReceiver', number>>;
}

/** The processes of a port, which its island makes in the order in which messages flow. */
export type PortProcesses = Readonly<Record<keyof PortReadout['busyCycles'], Process>>;

/** A node's full-duplex port to the switch, with its Packet Sender and Packet Receiver. */
export class NetworkPort implements NetworkEnd, NetworkStreams {
  readonly sending: SendingPort;
  readonly receiving: ReceivingPort;
  readonly batches: Batches;
  /** What the node has to send. */
  readonly outgoing: Readonly<Record<Lane, Queue<Message>>>;
  readonly queues: Queue<Message>[];
  private readonly senderClock: UnitClock;
  private readonly receiverClock: UnitClock;

  /** `outletFor` says where a received message goes. */
  constructor(
    context: NodeContext,
    name: string,
    processes: PortProcesses,
    outletFor: (message: Message) => Outlet<Message>,
    outgoingRoom = context.settings.responseQueueDepth,
  ) {
    const { settings, node, probe, registry, machines } = context;
    const timing = networkTiming(settings);
    const lanes = (unit: 'packetSender' | 'packetReceiver', capacity: number): Record<Lane, Queue<Message>> => ({
      response: new Queue(`${name}.${unit}.responses`, capacity, processes[unit], probe),
      request: new Queue(`${name}.${unit}.requests`, capacity, processes[unit], probe),
    });
    const incoming = lanes('packetReceiver', (settings.nodes - 1) * settings.networkCredits);
    this.outgoing = lanes('packetSender', outgoingRoom);
    this.queues = [...Object.values(this.outgoing), ...Object.values(incoming)];
    this.sending = new SendingPort(processes.sendingPort, timing, settings.jitter, probe);
    this.receiving = new ReceivingPort(processes.receivingPort, timing, incoming);
    const batches = new Batches(node, settings, timing, processes.packetSender, this.sending);
    this.batches = batches;

    const expired = (): BatchExpired | undefined => {
      const batch = batches.takeExpired();
      return batch === undefined ? undefined : { type: 'batchExpired', batch };
    };
    const toSend = new PriorityHandshake(
      processes.packetSender,
      Object.values(this.outgoing),
      (message) => batches.at(batches.of(message)),
      expired,
    );
    this.senderClock = new UnitClock(processes.packetSender);
    const sender = machines.packetSender({
      clock: this.senderClock,
      input: toSend,
      batches,
      batchMessages: timing.batchMessages,
    });
    this.senderClock.driveWithInput(registry.add(`${name}.packetSender`, sender), toSend, () => {});

    const received = new PriorityHandshake(processes.packetReceiver, Object.values(incoming), outletFor);
    const onward = { send: (message: Message): void => outletFor(message).next(message) };
    this.receiverClock = new UnitClock(processes.packetReceiver);
    const receiver = machines.packetReceiver({
      clock: this.receiverClock,
      input: received,
      toAgent: onward,
      toRemoteAgent: onward,
      buffers: this.receiving,
    });
    this.receiverClock.driveWithInput(registry.add(`${name}.packetReceiver`, receiver), received, () => {});
  }

  deliverPacket(packet: Packet): void {
    this.receiving.expect(packet);
  }

  deliverCredits(credits: Credits): void {
    this.batches.expect(credits);
  }

  readout(): PortReadout {
    const { messageCycles: sendingPort, ...counts } = this.sending.counts;
    return {
      ...counts,
      messageCycles: { batch: this.batches.messageCycles, sendingPort, receivingPort: this.receiving.messageCycles },
      busyCycles: {
        sendingPort: this.sending.clock.busyCycles,
        receivingPort: this.receiving.clock.busyCycles,
        packetSender: this.senderClock.activity().busyCycles,
        packetReceiver: this.receiverClock.activity().busyCycles,
      },
    };
  }
}
