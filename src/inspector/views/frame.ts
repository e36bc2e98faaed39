import { inspect } from 'node:util';
import { lockAgentAt, ONE_NODE, slotName } from '../../protocol/actor-names.js';
import { entryOf } from '../../protocol/address.js';
import type { Message } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Chart, Frame, MessageView } from '../api.js';
import type { RunLog } from '../replay/run-log.js';
import type { Position } from '../replay/seeker.js';
import { type ActorSnapshot, isMessage } from '../replay/snapshot.js';
import type { TransactionLog } from '../replay/transaction-log.js';
import { chartOf } from './chart.js';
import { lockView } from './lock-tables.js';

const MESSAGES_SHOWN = 8;
const ENTRIES_SHOWN = 40;
const REGISTER_FORMAT = { depth: 1, maxArrayLength: 8, breakLength: Number.POSITIVE_INFINITY, compact: true };

/** What the page is looking at. */
export interface Focus {
  /** The actor whose registers are wanted; by default the one that moved last. */
  readonly actor?: string;
  /** The Lock Agent whose table is wanted; by default all. */
  readonly table?: string;
  /** How many of the live entries are wanted. */
  readonly entries?: number;
}

function registerText(value: unknown, moved: boolean): string {
  if (!isMessage(value)) return typeof value === 'string' ? value : inspect(value, REGISTER_FORMAT);
  if (!moved) return 'none';
  const { kind, mode, agent, slot, place } = value;
  return `${kind} ${modeName(mode)}, ${slotName(ONE_NODE, agent, slot)}, ${lockAgentAt(ONE_NODE, place)} entry ${entryOf(place)}`;
}

function chosenView(actor: string, chart: Chart, { registers, earlier, latest }: ActorSnapshot): Frame['chosen'] {
  return {
    actor,
    chart,
    latest,
    registers: Object.entries(registers).map(([name, value]) => ({
      name,
      value: registerText(value, latest !== null),
      changed: registerText(value, true) !== registerText(earlier[name], true),
    })),
  };
}

function slotOf({ registers }: ActorSnapshot): number | null {
  return (registers.slot as number | undefined) ?? (registers.response as Message | undefined)?.slot ?? null;
}

function messageView({ kind, mode, slot, arrivesAt }: Message): MessageView {
  return { kind: kind as MessageView['kind'], mode: modeName(mode), slot, arrivesAt };
}

/** Where one transaction ends in the cycle in which the next begins, the slot's state tells which it holds. */
function occupantsOf({ snapshot, cycle }: Position, runLog: RunLog): Map<string, TransactionLog> {
  const occupants = new Map<string, TransactionLog>();
  for (const log of runLog.alive(cycle, cycle)) {
    const name = slotName(ONE_NODE, log.ref.agent, log.ref.slot);
    const state = snapshot.actors.get(name)?.state;
    if (state !== 'free' && (state === 'loading' || !occupants.has(name))) occupants.set(name, log);
  }
  return occupants;
}

/** One moment as the page draws it. The log must hold its cycle. */
export function frameOf(position: Position, runLog: RunLog, focus: Focus): Omit<Frame, 'length' | 'digest'> {
  const { moment, cycle, latest, snapshot } = position;
  const occupants = occupantsOf(position, runLog);
  const actor =
    focus.actor ??
    latest?.actor ??
    runLog.replay.accelerator.nodes[0].baseline?.servers[0].name ??
    lockAgentAt(ONE_NODE, 0);
  const accesses = runLog.replay.accelerator.agents.map(() => 0);
  for (const log of occupants.values()) {
    for (const access of log.attemptAt(cycle).accesses)
      if (access.cycle <= cycle && cycle < access.doneAt) accesses[access.agent]++;
  }
  const chart = (id: string): Chart => chartOf(runLog.replay.handleOf(id).machine);
  const queues = [...snapshot.queues].filter(([, messages]) => messages.length > 0);
  return {
    moment,
    cycle,
    step: latest?.step ?? 0,
    ended: Object.fromEntries(snapshot.ended) as Frame['ended'],
    latest,
    arrow: (latest && chart(latest.actor).arrows.find(({ id }) => id === latest.arrow)) ?? null,
    actors: Object.fromEntries([...snapshot.actors].map(([id, state]) => [id, [state.state, slotOf(state)]])),
    chosen: chosenView(actor, chart(actor), snapshot.actors.get(actor) as ActorSnapshot),
    queues: Object.fromEntries(
      queues.map(([name, all]) => [
        name,
        { depth: all.length, messages: all.slice(0, MESSAGES_SHOWN).map(messageView) },
      ]),
    ),
    occupants: Object.fromEntries([...occupants].map(([name, { ref }]) => [name, ref])),
    accesses,
    locks: lockView(position, occupants, focus.table, focus.entries ?? ENTRIES_SHOWN),
  };
}
