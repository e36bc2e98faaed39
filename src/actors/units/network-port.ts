import { type Batches, batching } from '../../interconnect/network/batches.js';
import { networkLinks } from '../../interconnect/network/network-links.js';
import { ReceivingPort } from '../../interconnect/network/receiving-port.js';
import { type SendingPort, sendingPort } from '../../interconnect/network/sending-port.js';
import type { NetworkEnd, NetworkStreams } from '../../interconnect/network/switch.js';
import type { OwnLinks } from '../../interconnect/own-links.js';
import { PriorityHandshake } from '../../interconnect/priority-handshake.js';
import { Queue } from '../../interconnect/queue.js';
import { type Destination, Inlet, type Room, type Stream } from '../../interconnect/stream.js';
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
  readonly cyclesWithoutCredit: number;
  /** Summed over the messages that this node sent, or for `receivingPort` those that it received. */
  readonly messageCycles: Readonly<Record<'batch' | 'sendingPort' | 'ownOperators' | 'receivingPort', number>>;
  readonly busyCycles: Readonly<Record<'sendingPort' | 'receivingPort' | 'packetSender' | 'packetReceiver', number>>;
}

/** The processes of a port, which its island makes in the order in which messages flow. */
export type PortProcesses = Readonly<Record<keyof PortReadout['busyCycles'], Process>>;

/** A node's full-duplex port to the switch, with its Packet Sender and Packet Receiver. */
export class NetworkPort implements NetworkEnd, NetworkStreams {
  readonly packets: Stream<Packet>;
  readonly credits: Stream<Credits>;
  readonly sending: SendingPort;
  readonly receiving: ReceivingPort;
  readonly batches: Batches;
  /** What the node has to send. */
  readonly outgoing: Readonly<Record<Lane, Queue<Message>>>;
  readonly queues: Queue<Message>[];
  private readonly creditsFromOthers = new Inlet<Credits>();
  private readonly ownLinks: OwnLinks;
  private readonly senderClock: UnitClock;
  private readonly receiverClock: UnitClock;

  /** `outletFor` says where a received message goes. */
  constructor(
    context: NodeContext,
    name: string,
    processes: PortProcesses,
    outletFor: (message: Message) => Destination<Message>,
    outgoingRoom = context.settings.responseQueueDepth,
  ) {
    const { settings, node, kernel, probe, registry, machines, ownLinks } = context;
    this.ownLinks = ownLinks;
    const timing = networkTiming(settings);
    const lanes = (unit: 'packetSender' | 'packetReceiver', capacity: number): Record<Lane, Queue<Message>> => ({
      response: new Queue(`${name}.${unit}.responses`, capacity, processes[unit], probe),
      request: new Queue(`${name}.${unit}.requests`, capacity, processes[unit], probe),
    });
    const incoming = lanes('packetReceiver', (settings.nodes - 1) * settings.networkCredits);
    this.outgoing = lanes('packetSender', outgoingRoom);
    this.queues = [...Object.values(this.outgoing), ...Object.values(incoming)];
    this.receiving = new ReceivingPort(processes.receivingPort, timing, incoming);
    this.credits = this.receiving;

    const expired = (): BatchExpired | undefined => {
      const batch = this.batches.takeExpired();
      return batch === undefined ? undefined : { type: 'batchExpired', batch };
    };
    const process = processes.packetSender;
    const batchOf = (message: Message): Room => this.batches.roomFor(message);
    const toSend = new PriorityHandshake(process, Object.values(this.outgoing), batchOf, expired);
    const decide = (event: Message | BatchExpired): void => {
      sender.noteProgress();
      sender.send(event);
    };
    this.batches = toSend.pipe(batching({ node, settings, timing, process, credits: this.creditsFromOthers, decide }));
    this.sending = this.batches.pipe(sendingPort(processes.sendingPort, timing.bytesPerCycle));
    this.packets = this.sending.pipe(
      ownLinks.toOtherNodes(node, process.island),
      networkLinks({ kernel, probe, latencyCycles: timing.latencyCycles, jitter: settings.jitter }),
    );
    this.senderClock = new UnitClock(process);
    const ports = {
      clock: this.senderClock,
      input: toSend,
      batches: this.batches,
      batchMessages: timing.batchMessages,
    };
    const sender = registry.add(`${name}.packetSender`, machines.packetSender(ports));
    this.senderClock.drive(sender, toSend);

    const received = new PriorityHandshake(processes.packetReceiver, Object.values(incoming), (message) =>
      outletFor(message).roomFor(message),
    );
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
    this.creditsFromOthers.next(credits);
  }

  readout(): PortReadout {
    const { messageCycles: sendingPort, ...counts } = this.sending.counts;
    return {
      ...counts,
      cyclesWithoutCredit: this.batches.cyclesWithoutCredit(),
      messageCycles: {
        batch: this.batches.messageCycles,
        sendingPort,
        ownOperators: this.ownLinks.heldCyclesOnNetwork,
        receivingPort: this.receiving.messageCycles,
      },
      busyCycles: {
        sendingPort: this.sending.clock.busyCycles,
        receivingPort: this.receiving.clock.busyCycles,
        packetSender: this.senderClock.activity().busyCycles,
        packetReceiver: this.receiverClock.activity().busyCycles,
      },
    };
  }
}
