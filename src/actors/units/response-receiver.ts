import type { Queue } from '../../interconnect/queue.js';
import type { MachineQueue, RunsAhead } from '../../interconnect/response-queue.js';
import { Consumer } from '../../interconnect/stream.js';
import type { Process } from '../../kernel/kernel.js';
import { chartFor } from '../../machines/extensions.js';
import type { ResponseReceiverPorts } from '../../machines/response-receiver.js';
import type { SlotMemory } from '../../memory/slot-memory.js';
import { type AnyResponse, isVote } from '../../protocol/messages.js';
import type { EndTally } from '../probes/end-tally.js';
import { reportTwoPhase } from '../probes/report-two-phase.js';
import type { ActorHandle } from '../wiring/actor-handle.js';
import type { UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

/** The Response Receiver's statechart with its agent's response queue. */
export class ResponseReceiver extends Consumer<AnyResponse> implements RunsAhead<AnyResponse> {
  readonly queues: Queue<AnyResponse>[];
  private readonly input: MachineQueue<AnyResponse>;
  private readonly slots: readonly SlotMemory[];
  private readonly handle: ActorHandle;

  constructor(
    private readonly context: UnitContext,
    agentName: string,
    arbiter: Process,
    private readonly clock: UnitClock,
    given: Omit<ResponseReceiverPorts, 'input'>,
    private readonly endTally: EndTally,
  ) {
    super();
    const { settings, crossbar, probe, machines, registry } = context;
    this.slots = given.slots;
    const { links, queue } = crossbar.responsesToAgent(arbiter, {
      name: `${agentName}.responses`,
      depth: settings.responseQueueDepth,
      process: clock.process,
      probe,
      unit: context.mayRunAhead ? this : undefined,
    });
    this.input = queue;
    this.queues = [...links, queue];
    const machine = chartFor(machines, 'responseReceiver', { ...given, input: queue }, settings);
    this.handle = registry.add(`${agentName}.responseReceiver`, machine);
    clock.drive(this.handle, queue);
    queue.subscribe(this);
  }

  next(response: AnyResponse): void {
    if (this.input.isAhead === true) this.takeAhead(response);
    else this.take(response);
  }

  /** Whether it will only be counted, where no other stage looks, and raises no signal. */
  mayTakeAhead({ kind, slot }: AnyResponse): boolean {
    const memory = this.slots[slot];
    if (kind === 'granted') return memory.stepsTaken === 0 && memory.grants + 1 < memory.lockCount;
    if (kind === 'released') return memory.releases + 1 < memory.getsSent;
    return kind === 'waiting' && this.context.settings.nodes === 1;
  }

  private take(response: AnyResponse): void {
    const { context, handle } = this;
    if (isVote(response)) reportTwoPhase(context, 'taken', response);
    else {
      if (response.kind === 'waiting') this.endTally.noteWaiting(response.slot);
      if (context.probe.wants.receive) context.probe.emit({ kind: 'receive', cycle: context.kernel.now, response });
    }
    handle.noteProgress();
    handle.send(response);
  }

  private takeAhead(response: AnyResponse): void {
    const { clock, handle } = this;
    if (response.kind === 'waiting') this.endTally.noteWaiting(response.slot);
    clock.runAhead();
    const actor = handle.forEvents(2);
    actor.send(response);
    actor.send(clock.tickAhead());
    clock.rejoin();
  }
}
