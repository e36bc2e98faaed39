import { PriorityHandshake } from '../../../interconnect/priority-handshake.js';
import { ENDLESS_ROOM } from '../../../interconnect/stream.js';
import type { Process } from '../../../kernel/kernel.js';
import type { ClientPorts } from '../../../machines/baseline/client.js';
import { dataLayer } from '../../../machines/baseline/data-layer.js';
import { chartFor } from '../../../machines/extensions.js';
import { retryPolicy } from '../../../machines/retry-policy.js';
import { ClientMemory } from '../../../memory/client-memory.js';
import { AgentCounters } from '../../../memory/csr.js';
import { TaskRegion } from '../../../memory/task-region.js';
import { thinkCyclesOf } from '../../../protocol/acquire.js';
import { agentName } from '../../../protocol/actor-names.js';
import { agentCount } from '../../../protocol/design-name.js';
import type { AnyResponse } from '../../../protocol/messages.js';
import { baselineTiming } from '../../../protocol/timing.js';
import { UnitClock } from '../../wiring/unit-clock.js';
import type { NodeContext } from '../../wiring/unit-context.js';
import type { AgentReadout } from '../transaction-agent.js';
import { asStages } from './as-agent.js';
import { ClientTally } from './client-tally.js';
import { Inbox } from './inbox.js';

/** The client's statechart with its transaction, its inbox and its counters. */
export class Client {
  readonly name: string;
  readonly counters = new AgentCounters();
  readonly tasks: TaskRegion;
  readonly txn: ClientMemory;
  readonly inbox: Inbox<AnyResponse>;
  readonly tally: ClientTally;
  private readonly clock: UnitClock;
  private readonly startSignal: Process;

  /** `agent` is its number among the clients of all nodes. */
  constructor(
    context: NodeContext,
    readonly agent: number,
    island: number,
    output: ClientPorts['output'],
  ) {
    const { settings, node, kernel, registry, machines } = context;
    this.name = agentName(settings, agent);
    this.startSignal = kernel.addProcess(island);
    const clock = new UnitClock(kernel.addProcess(island));
    const tasks = new TaskRegion(() => context.onStarved(agent));
    const txn = new ClientMemory(agent, node);
    const tally = new ClientTally(context, txn, this.counters);
    [this.clock, this.tasks, this.txn, this.tally] = [clock, tasks, txn, tally];
    this.inbox = new Inbox(context, this.name, clock.process, settings.nodes * settings.channels * settings.lockAgents);
    const input = new PriorityHandshake(clock.process, [this.inbox.queue], () => ENDLESS_ROOM);
    const dataCycles = dataLayer(settings, node);
    const ports: ClientPorts = {
      clock,
      idle: (cycles) => clock.idleUntil(kernel.now + cycles),
      timing: baselineTiming(settings),
      thinkCycles: thinkCyclesOf(settings),
      input,
      output: {
        cyclesToSend: output.cyclesToSend,
        send(request) {
          tally.sent(request);
          output.send(request);
        },
      },
      txn,
      tasks: {
        exhausted: () => tasks.exhausted,
        cyclesToArrival: () => Math.max(0, tasks.nextArrival - kernel.now),
        load() {
          // A client begins at most one transaction a cycle, so no two have the same age.
          tasks.loadInto(txn, kernel.now * agentCount(settings) + agent);
          tally.begin();
        },
      },
      accessData() {
        const cycles = dataCycles(txn);
        tally.access(cycles);
        return cycles;
      },
      retry: retryPolicy(settings),
      tally,
    };
    const machine = chartFor(machines, 'client', ports, settings);
    const handle = registry.add(`${this.name}.client`, machine);
    clock.driveWithInput(handle, input, (answer) => tally.taken(answer as AnyResponse));
    this.startSignal.run = () => handle.send({ type: 'start' });
  }

  start(): void {
    this.startSignal.wakeAt(this.startSignal.kernel.now);
  }

  readout(): AgentReadout {
    const { agent, counters, tally } = this;
    const stages = asStages(counters, this.clock.activity().busyCycles);
    return {
      agent,
      counters,
      stages,
      ends: tally.ends.counts,
      network: { ...tally.reach, coordinatorCycles: 0 },
      client: tally.counts,
    };
  }

  leftovers(): string[] {
    const { name, tally, tasks } = this;
    if (tally.phase !== 'free') return [`${name} is still ${tally.phase}`];
    return tasks.exhausted ? [] : [`${name} has transactions that it never began`];
  }
}
