import type { EventObject } from 'xstate';
import { chartFor } from '../../machines/extensions.js';
import type { Signals, SlotSignal } from '../../machines/ports.js';
import { retryPolicy } from '../../machines/retry-policy.js';
import { READY_FOR, type SearchingStage } from '../../machines/slot.js';
import { type AgentCounters, countEnd } from '../../memory/csr.js';
import { SlotMemory } from '../../memory/slot-memory.js';
import { thinkCyclesOf } from '../../protocol/acquire.js';
import { slotName } from '../../protocol/actor-names.js';
import { type Outcome, type SlotState, STEP_STATES, slotStateIn } from '../../protocol/life-cycle.js';
import { commitsInTwoPhases } from '../../protocol/network.js';
import { times } from '../../protocol/times.js';
import type { EndTally } from '../probes/end-tally.js';
import type { NetworkTally } from '../probes/network-tally.js';
import type { ActorHandle } from '../wiring/actor-handle.js';
import type { UnitContext } from '../wiring/unit-context.js';
import { SlotScanner } from './slot-scanner.js';
import { SlotTimers } from './slot-timers.js';

/** What follows from a state of the slot's statechart. It is worked out once, since a transaction passes a dozen. */
interface Meaning {
  /** Undefined for a state of a user's chart that matches no built-in state. */
  readonly state: SlotState | undefined;
  readonly scanner: SlotScanner | undefined;
}

/** A slot in one of these states aborts at once. In `sendingGets`, it must first wait for the sender to stop. */
const BETWEEN_GETS: readonly SlotState[] = ['awaitingGrants', ...STEP_STATES];

/** Keeps each slot's life cycle, memory and timer, and shows the stages which slots are ready for them. */
export class SignalCentre implements Signals {
  readonly slots: SlotMemory[];
  readonly scanners: Record<SearchingStage, SlotScanner>;
  /** Only under two-phase commit. */
  readonly coordinatorScanner: SlotScanner | undefined;
  private readonly lifeCycles: ActorHandle[];
  /** A slot in a state that is only the user's is ready for no stage, and its time counts for the state before. */
  private readonly states: SlotState[];
  private readonly meanings = new Map<string, Meaning>();
  private readonly enteredAt: number[];
  private readonly claimedAt: number[];

  constructor(
    private readonly context: UnitContext,
    island: number,
    private readonly agent: number,
    private readonly counters: AgentCounters,
    private readonly endTally: EndTally,
    private readonly networkTally: NetworkTally | undefined,
  ) {
    const { settings, node, kernel, registry, machines } = context;
    const twoPhase = commitsInTwoPhases(settings);
    const process = kernel.addProcess(island);
    const timers = new SlotTimers(process, settings.slots, (slot) => this.raise(slot, 'timerExpired'));
    const scanner = (): SlotScanner => new SlotScanner(kernel.addProcess(island), settings.slots);
    this.scanners = {
      taskLoader: scanner(),
      getSender: scanner(),
      commitController: scanner(),
      releaseSender: scanner(),
    };
    this.coordinatorScanner = twoPhase ? scanner() : undefined;
    this.slots = times(settings.slots, (slot) => new SlotMemory(agent, slot, { node, twoPhase }));
    this.states = times(settings.slots, () => 'free');
    this.enteredAt = times(settings.slots, () => 0);
    this.claimedAt = times(settings.slots, () => 0);
    const { timeoutCycles } = context.timing;
    const ports = {
      slots: this.slots,
      timers,
      timeoutCycles,
      thinkCycles: thinkCyclesOf(settings),
      retry: retryPolicy(settings),
      tally: this,
    };
    const machine = chartFor(machines, 'slot', ports, settings);
    this.lifeCycles = times(settings.slots, (slot) => registry.add(slotName(settings, agent, slot), machine, { slot }));
    for (const { slot } of this.slots) {
      this.lifeCycles[slot].host = {
        process,
        isReady: () => this.states[slot] === 'free',
        deliver: (event) => this.send(slot, event),
      };
      this.scanners.taskLoader.flag(slot);
    }
  }

  stateOf(slot: number): SlotState {
    return this.states[slot];
  }

  raise(slot: number, signal: SlotSignal): void {
    this.send(slot, { type: signal });
  }

  private send(slot: number, event: EventObject): void {
    const { kernel, probe } = this.context;
    const [lifeCycle, before, signal] = [this.lifeCycles[slot], this.states[slot], event.type];
    const from = this.meaningOf(lifeCycle.actor.state);
    lifeCycle.send(event);
    const { state, scanner } = this.meaningOf(lifeCycle.actor.state);
    if (signal === 'votedNo' && probe.wants.abort) {
      probe.emit({ kind: 'abort', cycle: kernel.now, agent: this.agent, slot, cause: 'denied', votedNo: true });
    }
    if (state === from.state) return;
    from.scanner?.unflag(slot);
    scanner?.flag(slot);
    if (!state || state === before) return;
    this.states[slot] = state;
    lifeCycle.noteProgress();
    this.networkTally?.leave(slot, before, kernel.now - this.enteredAt[slot]);
    this.counters.slotCycles[before] += kernel.now - this.enteredAt[slot];
    this.enteredAt[slot] = kernel.now;
    if (before === 'free') this.claimedAt[slot] = kernel.now;
    if (probe.wants.slot) probe.emit({ kind: 'slot', cycle: kernel.now, agent: this.agent, slot, state });
    if (probe.wants.abort && (state === 'stoppingGets' || (state === 'aborted' && BETWEEN_GETS.includes(before)))) {
      const cause = signal === 'denied' ? 'denied' : 'timedOut';
      const { wounded } = this.slots[slot];
      probe.emit({ kind: 'abort', cycle: kernel.now, agent: this.agent, slot, cause, ...(wounded && { wounded }) });
    }
  }

  attemptEnded(slot: number, outcome: Outcome, attempt: number, last: boolean): void {
    const { counters, agent } = this;
    const { kernel, probe, settings } = this.context;
    const cycle = kernel.now;
    const since = settings.arrivalRate === null ? this.claimedAt[slot] : this.slots[slot].arrivedAt;
    countEnd(counters, this.slots[slot], { outcome, last, since, cycle });
    this.endTally.attemptEnded(this.slots[slot], outcome, last, cycle);
    if (probe.wants.end) probe.emit({ kind: 'end', cycle, agent, slot, outcome, attempt, last });
  }

  private meaningOf(chartState: string): Meaning {
    const known = this.meanings.get(chartState);
    if (known) return known;
    const state = slotStateIn(chartState);
    const stage = state && READY_FOR[state];
    const meaning = {
      state,
      scanner: stage === 'coordinator' ? this.coordinatorScanner : stage && this.scanners[stage],
    };
    this.meanings.set(chartState, meaning);
    return meaning;
  }
}
