import type { Queue } from '../../../interconnect/queue.js';
import type { Destination } from '../../../interconnect/stream.js';
import { nodePrefix } from '../../../protocol/actor-names.js';
import { nodeOf } from '../../../protocol/address.js';
import { agentCount, homeOf } from '../../../protocol/design-name.js';
import type { Message } from '../../../protocol/messages.js';
import { serverOf } from '../../../protocol/platforms/server-map.js';
import { times } from '../../../protocol/times.js';
import { baselineTiming } from '../../../protocol/timing.js';
import type { Engine } from '../../engines/engine.js';
import { scheduleProbe } from '../../probes/probe-schedule.js';
import type { NodeContext } from '../../wiring/unit-context.js';
import type { ChannelReadout } from '../lock-channel.js';
import type { NetworkReadout } from '../network-interface.js';
import { NetworkPort } from '../network-port.js';
import type { NodeUnits } from '../node-units.js';
import { Client } from './client.js';
import { mostUnderWay } from './inbox.js';
import { Server } from './server.js';

/**
 * A vote or an acknowledgement is an atomic addition to the client's counter, and the server blocks until it is done.
 * The measured time of a vote grows with the voters, so a node's servers take turns at each counter.
 */
function signalsInTurn({ settings, kernel }: NodeContext): (client: number) => number {
  const { signalCycles } = baselineTiming(settings);
  const freeAt = new Float64Array(agentCount(settings));
  return (client) => {
    freeAt[client] = Math.max(freeAt[client], kernel.now) + signalCycles;
    return freeAt[client] - kernel.now;
  };
}

/** What a node of the CPU baseline has: clients, servers, and among several nodes a port to the switch. */
export class BaselineUnits implements NodeUnits {
  readonly txnUnits: Client[];
  readonly servers: Server[];
  readonly port: NetworkPort | undefined;
  readonly queues: Queue<Message>[];

  /** Each unit is an island, and within a cycle they run in this order. */
  constructor(
    private readonly context: NodeContext,
    engine: Engine,
  ) {
    scheduleProbe(context, engine, 0, '', () => this.queues);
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
    this.txnUnits = times(
      txnAgents,
      (n) =>
        new Client(context, node * txnAgents + n, n, {
          cyclesToSend: cyclesTo,
          send: (request) => sendTo(nodeOf(request.place), request),
        }),
    );
    const cyclesToSignal = settings.cpuModel === 1 ? undefined : signalsInTurn(context);
    this.servers = times(
      servers,
      (n) =>
        new Server(context, `${prefix}S${n}`, kernel.addProcess(txnAgents + n), {
          cyclesToSend: (client) => cyclesTo(homeOf(settings, client)),
          cyclesToSignal,
          send: (answer) => sendTo(homeOf(settings, answer.agent), answer),
        }),
    );
    if (settings.nodes > 1) {
      const [receivingPort, packetReceiver, packetSender, sendingPort] = times(4, () =>
        kernel.addProcess(txnAgents + servers),
      );
      const processes = { receivingPort, packetReceiver, packetSender, sendingPort };
      // No sender stalls: there is room for all messages between each client and each server.
      const room = agentCount(settings) * servers * mostUnderWay(settings);
      this.port = new NetworkPort(context, `${prefix}net`, processes, (message) => this.inboxFor(message), room);
    }
    this.queues = [
      ...[...this.txnUnits, ...this.servers].map(({ inbox }) => inbox.queue),
      ...(this.port?.queues ?? []),
    ];
  }

  /** All servers, as one channel. */
  channelReadouts(): ChannelReadout[] {
    return [{ node: this.context.node, channel: 0, lockAgents: this.servers.map((server) => server.readout()) }];
  }

  networkReadout(): NetworkReadout | undefined {
    return this.port && { node: this.context.node, port: this.port.readout() };
  }

  leftovers(): string[] {
    return [...this.txnUnits, ...this.servers].flatMap((unit) => unit.leftovers());
  }

  private inboxFor(message: Message): Destination<Message> {
    const { settings } = this.context;
    if (message.type === 'request') return this.servers[serverOf(settings, message.place)].inbox;
    return this.txnUnits[message.agent % settings.txnAgents].inbox;
  }
}
