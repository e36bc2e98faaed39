import { PriorityHandshake } from '../../interconnect/priority-handshake.js';
import { Queue } from '../../interconnect/queue.js';
import type { Process } from '../../kernel/kernel.js';
import type { OrderedOutput, RemoteAgentPorts } from '../../machines/network/remote-agent.js';
import { asRemoteAgent, HbmChannel } from '../../memory/hbm-channel.js';
import { PendingReads, PreparedTable } from '../../memory/remote-memory.js';
import { isCommitRequest, isVote, type Message } from '../../protocol/messages.js';
import { reportTwoPhase } from '../probes/report-two-phase.js';
import { UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

export interface RemoteAgentReadout {
  readonly busyCycles: number;
  readonly accesses: Readonly<Record<'read' | 'write' | 'log', number>>;
}

/** The Remote Agent's statechart with its tables, its two input queues and its own channel to HBM. */
export class RemoteAgent {
  /** From the network, and from the crossbar. */
  readonly requests: Queue<Message>;
  readonly responses: Queue<Message>;
  readonly prepared: PreparedTable;
  private readonly reads = new PendingReads();
  private readonly accesses = { read: 0, write: 0, log: 0 };
  private readonly clock: UnitClock;

  constructor(
    private readonly context: UnitContext,
    private readonly name: string,
    process: Process,
    toCrossbar: Queue<Message>,
    toNetwork: Queue<Message>,
  ) {
    const { settings, timing, probe, registry, machines } = context;
    this.responses = new Queue(`${name}.responses`, settings.queueDepth, process, probe);
    this.requests = new Queue(`${name}.requests`, settings.queueDepth, process, probe);
    this.prepared = new PreparedTable(settings.prepareSlots);
    this.clock = new UnitClock(process);
    const input = new PriorityHandshake(process, [this.responses, this.requests], (message) =>
      message.type === 'response' || message.kind === 'prepare' ? toNetwork : toCrossbar,
    );
    const machine = machines.remoteAgent({
      clock: this.clock,
      timing,
      input,
      toCrossbar: this.orderedOutput(toCrossbar),
      toNetwork: this.orderedOutput(toNetwork),
      hbm: this.hbmPort(),
      reads: this.reads,
      prepared: this.prepared,
    });
    this.clock.driveWithInput(registry.add(name, machine), input, (message) => {
      if (isCommitRequest(message)) reportTwoPhase(context, 'taken', message);
    });
  }

  readout(): RemoteAgentReadout {
    return { busyCycles: this.clock.activity().busyCycles, accesses: this.accesses };
  }

  leftovers(): string[] {
    const { name, prepared, reads } = this;
    return [
      ...(prepared.held.size > 0 ? [`${name} holds ${prepared.held.size} prepared transactions`] : []),
      ...(reads.count > 0 ? [`${name} awaits ${reads.count} grants`] : []),
    ];
  }

  private orderedOutput(queue: Queue<Message>): OrderedOutput<Message> {
    const { context } = this;
    return {
      send(message, notBefore) {
        message.arrivesAt = Math.max(notBefore, context.kernel.now);
        if (isVote(message)) reportTwoPhase(context, 'sent', message);
        queue.next(message);
      },
    };
  }

  private hbmPort(): RemoteAgentPorts['hbm'] {
    const { settings, node, kernel, probe } = this.context;
    const channel = new HbmChannel(kernel, asRemoteAgent(settings));
    return {
      start: (purpose, { agent, slot }, index) => {
        const [cycle, doneAt] = [kernel.now, channel.start()];
        this.accesses[purpose]++;
        if (purpose === 'log') {
          if (probe.wants.log) probe.emit({ kind: 'log', cycle, agent, slot, node, doneAt });
        } else if (probe.wants.access) {
          probe.emit({ kind: 'access', cycle, agent, slot, index, write: purpose === 'write', doneAt, remote: true });
        }
      },
      doneAt: () => kernel.now + channel.cyclesUntilIdle(),
      cyclesUntilRoom: () => channel.cyclesUntilRoom(),
    };
  }
}
