import { remembered } from '../../protocol/collections.js';
import { messageOf } from '../../protocol/errors.js';
import type { AnyResponse } from '../../protocol/messages.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { Bench } from '../bench.js';
import { AgentRig, type AgentState } from '../rigs/agent-rig.js';
import type { Effect, Move } from '../rigs/moves.js';
import { taskOf } from '../rigs/task.js';
import type { NumberedMessages } from './numbered-messages.js';
import { Numbering } from './numbering.js';
import type { Race } from './races.js';
import { type AgentPlan, requestsOf, type Scenario } from './scenarios.js';
import { EMPTY_SLOT, noteEffect, noteResponse, type Plan, type SlotLedger } from './slot-ledger.js';

/** A move, and what came of it. */
export interface Turn {
  readonly move: Move;
  /** The deadlock timer, as opposed to the end of a back-off or of a think time. */
  readonly isTimeout: boolean;
  readonly effects: readonly Effect[];
  /** The transaction in each slot beforehand. */
  readonly tasks: readonly number[];
  readonly sent: readonly number[];
  readonly to: number;
  readonly breach: string | undefined;
}

interface Known {
  readonly saved: AgentState;
  readonly ledgers: readonly SlotLedger[];
  readonly moves: readonly Move[];
  turns?: readonly Turn[];
  readonly receipts: Map<number, Turn>;
}

/** The states of a real Transaction Agent without its links, by number. The machines run once for each state and move. */
export class AgentMachines {
  private readonly rig: AgentRig;
  private readonly states = new Numbering<Known>();
  private readonly plan: Plan;
  private readonly timerOff: boolean;
  readonly start: number;

  constructor(
    bench: Bench,
    { slots, retries, txns, node = 0 }: AgentPlan,
    { variant, layout, commitProtocol, timerOff = false }: Scenario,
    private readonly numberedMessages: NumberedMessages,
    private readonly races: Set<Race>,
  ) {
    const tasks = txns.map((text) => taskOf(requestsOf(text, layout), variant.acquire));
    const nodes = commitProtocol && { nodes: 3, commitProtocol };
    const settings = resolveSettings({ ...variant, ...nodes, slots, retries, thinkNs: 1 });
    this.timerOff = timerOff;
    this.plan = { tasks, retries, node, twoPhase: commitProtocol === 'two-phase' };
    this.rig = new AgentRig(bench, 'compiled', settings, node);
    this.rig.tasks = tasks;
    this.start = this.current(Array.from({ length: slots }, () => EMPTY_SLOT));
  }

  /** All that can happen without a response. */
  turns(state: number): readonly Turn[] {
    const known = this.states.all[state];
    known.turns ??= known.moves
      .map((move) => this.turn(state, move))
      .filter(({ isTimeout }) => !(isTimeout && this.timerOff));
    return known.turns;
  }

  receive(state: number, numbered: number): Turn {
    const response = this.numberedMessages.all[numbered].message as AnyResponse;
    return remembered(this.states.all[state].receipts, numbered, () => this.turn(state, { kind: 'receive', response }));
  }

  isDone(state: number): boolean {
    const { saved, ledgers } = this.states.all[state];
    return saved.begun === this.plan.tasks.length && ledgers.every(({ task }) => task === EMPTY_SLOT.task);
  }

  private turn(state: number, move: Move): Turn {
    const { saved, ledgers: before } = this.states.all[state];
    const ledgers = before.map((ledger) => ({ ...ledger }));
    const tasks = before.map(({ task }) => task);
    let effects: readonly Effect[] = [];
    let breach: string | undefined;
    this.rig.restore(saved);
    const isTimeout =
      move.kind === 'timer' && before[move.slot].gets > 0 && this.rig.slotState(move.slot) !== 'thinking';
    try {
      effects = this.rig.make(move).effects;
    } catch (error) {
      breach = messageOf(error);
    }
    if (isTimeout) ledgers[move.slot].timedOut = true;
    if (move.kind === 'receive')
      breach ??= noteResponse(ledgers[move.response.slot], move.response, this.plan, this.races);
    for (const effect of effects) breach ??= noteEffect(ledgers[effect.slot], effect, effects, this.plan);
    const sent = effects.flatMap((effect) =>
      effect.kind === 'send' ? this.numberedMessages.post(effect.request, tasks[effect.slot]) : [],
    );
    return { move, isTimeout, effects, tasks, sent, to: breach ? state : this.current(ledgers), breach };
  }

  private current(ledgers: readonly SlotLedger[]): number {
    const saved = this.rig.save();
    const key = `${saved.key}${ledgers.map((ledger) => Object.values(ledger))}`;
    return this.states.numberOf(key, () => ({ saved, ledgers, moves: this.rig.moves(), receipts: new Map() }));
  }
}
