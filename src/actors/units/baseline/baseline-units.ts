import type { Queue } from '../../../interconnect/queue.js';
import type { Outlet } from '../../../interconnect/wire.js';
import { nodePrefix } from '../../../protocol/actor-names.js';
import { nodeOf } from '../../../protocol/address.js';
import { agentCount, homeOf } from '../../../protocol/design-name.js';
import type { Message } from '../../../protocol/messages.js';
import { serverOf } from '../../../protocol/platforms/server-map.js';
import { times } from '../../../protocol/times.js';
import { baselineTiming } from '../../../protocol/timing.js';
import type { NodeContext } from '../../wiring/unit-context.js';
import type { ChannelReadout } from '../lock-channel.js';
import { NetworkPort } from '../network-port.js';
import { Client } from './client.js';
import { Server } from './server.js';

/** What a node of the CPU baseline has: clients, servers, and among several nodes a port to the switch. */
export class BaselineUnits {
  readonly clients: Client[];
  readonly servers: Server[];
  readonly port: NetworkPort | undefined;
  readonly queues: Queue<Message>[];

  /** Each unit is an island, and within a cycle they run in this order. */
  constructor(private readonly context: NodeContext) {
    const { settings, node, kernel } = context;
    const { txnAgents } = settings;
    const prefix = nodePrefix(settings, node);
    const servers = settings.channels * settings.lockAgents;
    const { sendCycles, sendDelayCycles } = baselineTiming(settings);
    const cyclesTo = (to: number): number => sendCycles + (to === node ? 0 : sendDelayCycles);
    const sendTo = (to: number, message: Message): void => {
      message.arrivesAt = kernel.now;
      (to === node ? this.inboxFor(message) : this.port?.outgoing[message.type])?.next(message);
    };
    this.clients = times(
      txnAgents,
      (n) =>
        new Client(context, node * txnAgents + n, n, {
          cyclesToSend: cyclesTo,
          send: (request) => sendTo(nodeOf(request.place), request),
        }),
    );
    this.servers = times(
      servers,
      (n) =>
        new Server(context, `${prefix}S${n}`, kernel.addProcess(txnAgents + n), {
          cyclesToSend: (client) => cyclesTo(homeOf(settings, client)),
          send: (answer) => sendTo(homeOf(settings, answer.agent), answer),
        }),
    );
    if (settings.nodes > 1) {
      const [receivingPort, packetReceiver, packetSender, sendingPort] = times(4, () =>
        kernel.addProcess(txnAgents + servers),
      );
      const processes = { receivingPort, packetReceiver, packetSender, sendingPort };
      // No sender stalls: there is room for a message between each client and each server.
      const room = agentCount(settings) * servers;
      this.port = new NetworkPort(context, `${prefix}net`, processes, (message) => this.inboxFor(message), room);
    }
    this.queues = [...[...this.clients, ...this.servers].map(({ inbox }) => inbox.queue), ...(this.port?.queues ?? [])];
  }

  /** All servers, as one channel. */
  readout(): ChannelReadout {
    return { node: this.context.node, channel: 0, lockAgents: this.servers.map((server) => server.readout()) };
  }

  leftovers(): string[] {
    return [...this.clients, ...this.servers].flatMap((unit) => unit.leftovers());
  }

  private inboxFor(message: Message): Outlet<Message> {
    const { settings } = this.context;
    if (message.type === 'request') return this.servers[serverOf(settings, message.place)].inbox;
    return this.clients[message.agent % settings.txnAgents].inbox;
  }
}
