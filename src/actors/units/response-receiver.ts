import { Handshake, type RunsAhead } from '../../interconnect/handshake.js';
import { Queue } from '../../interconnect/queue.js';
import type { ResponseReceiverPorts } from '../../machines/response-receiver.js';
import type { SlotMemory } from '../../memory/slot-memory.js';
import { type AnyResponse, isVote } from '../../protocol/messages.js';
import { commitsInTwoPhases } from '../../protocol/network.js';
import type { NetworkTally } from '../probes/network-tally.js';
import { reportTwoPhase } from '../probes/report-two-phase.js';
import type { ActorHandle } from '../wiring/actor-handle.js';
import type { UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

/** The Response Receiver's statechart with its agent's response queue. */
export class ResponseReceiver implements RunsAhead<AnyResponse> {
  readonly queue: Queue<AnyResponse>;
  readonly input: Handshake<AnyResponse>;
  private readonly slots: readonly SlotMemory[];
  private readonly handle: ActorHandle;

  constructor(
    context: UnitContext,
    agentName: string,
    private readonly clock: UnitClock,
    given: Omit<ResponseReceiverPorts, 'input'>,
    private readonly networkTally: NetworkTally | undefined,
  ) {
    const { settings, kernel, probe, machines, registry } = context;
    this.slots = given.slots;
    this.queue = new Queue(`${agentName}.responses`, settings.responseQueueDepth, clock.process, probe);
    this.input = new Handshake(this.queue, context.mayRunAhead ? this : undefined);
    const ports = { ...given, input: this.input };
    const receiver = machines.responseReceiver(ports);
    const machine = commitsInTwoPhases(settings) ? machines.twoPhaseReceiver(ports, receiver) : receiver;
    this.handle = registry.add(`${agentName}.responseReceiver`, machine);
    clock.driveWithInput(this.handle, this.input, (response) => {
      if (isVote(response)) return reportTwoPhase(context, 'taken', response);
      if (response.kind === 'waiting') networkTally?.noteWaiting(response.slot);
      if (probe.wants.receive) probe.emit({ kind: 'receive', cycle: kernel.now, response });
    });
  }

  /** Whether it will only be counted, where no other stage looks, and raises no signal. */
  mayTakeAhead({ kind, slot }: AnyResponse): boolean {
    const memory = this.slots[slot];
    if (kind === 'granted') return memory.grants + 1 < memory.lockCount;
    if (kind === 'released') return memory.releases + 1 < memory.getsSent;
    return kind === 'waiting' && this.networkTally === undefined;
  }

  takeAt(cycle: number, response: AnyResponse): void {
    const { clock, handle } = this;
    clock.runAhead(cycle);
    const actor = handle.forEvents(2);
    actor.send(response);
    actor.send(clock.tickAhead());
    clock.rejoin();
  }
}
