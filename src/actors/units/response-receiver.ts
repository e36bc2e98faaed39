import type { Queue } from '../../interconnect/queue.js';
import { Consumer } from '../../interconnect/stream.js';
import type { Process } from '../../kernel/kernel.js';
import { chartFor } from '../../machines/extensions.js';
import type { ResponseReceiverPorts } from '../../machines/response-receiver.js';
import { type AnyResponse, isVote } from '../../protocol/messages.js';
import type { EndTally } from '../probes/end-tally.js';
import { reportTwoPhase } from '../probes/report-two-phase.js';
import type { ActorHandle, Receiver } from '../wiring/actor-handle.js';
import type { UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

/** The Response Receiver's statechart with its agent's response queue. */
export class ResponseReceiver extends Consumer<AnyResponse> {
  readonly queues: Queue<AnyResponse>[];
  private readonly handle: ActorHandle;
  private readonly machine: Receiver;

  constructor(
    private readonly context: UnitContext,
    agentName: string,
    arbiter: Process,
    clock: UnitClock,
    given: Omit<ResponseReceiverPorts, 'input'>,
    private readonly endTally: EndTally,
  ) {
    super();
    const { settings, crossbar, probe, machines, registry } = context;
    const { links, queue } = crossbar.responsesToAgent(arbiter, {
      name: `${agentName}.responses`,
      depth: settings.responseQueueDepth,
      process: clock.process,
      probe,
    });
    this.queues = [...links, queue];
    const machine = chartFor(machines, 'responseReceiver', { ...given, input: queue }, settings);
    this.handle = registry.add(`${agentName}.responseReceiver`, machine);
    clock.drive(this.handle, queue);
    const driver = context.runAhead.forStage(this.handle, clock, 'receive');
    queue.unit = driver;
    this.machine = driver ?? this.handle;
    queue.subscribe(this);
  }

  next(response: AnyResponse): void {
    const { context, handle } = this;
    if (isVote(response)) reportTwoPhase(context, 'taken', response);
    else {
      if (response.kind === 'waiting') this.endTally.noteWaiting(response.slot);
      if (context.probe.wants.receive) context.probe.emit({ kind: 'receive', cycle: context.kernel.now, response });
    }
    handle.noteProgress();
    this.machine.send(response);
  }
}
