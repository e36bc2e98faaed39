import { lockAgentAt, slotName } from '../protocol/actor-names.js';
import { entryOf } from '../protocol/address.js';
import type { Message } from '../protocol/messages.js';
import { modeName } from '../protocol/modes.js';
import type { Frame, MessageView } from './api.js';
import type { Ledger } from './ledger.js';
import { lockView } from './lock-view.js';
import type { Shot } from './projector.js';
import type { ActorShot } from './scene.js';
import type { TransactionLog } from './transaction-log.js';

const MESSAGES_SHOWN = 8;
const ENTRIES_SHOWN = 40;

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
  if (typeof value !== 'object') return String(value);
  if (!moved) return 'none';
  const { kind, mode, agent, slot, place } = value as Message;
  return `${kind} ${modeName(mode)}, ${slotName(agent, slot)}, ${lockAgentAt(place)} entry ${entryOf(place)}`;
}

function chosenView(actor: string, { registers, earlier, latest }: ActorShot): Frame['chosen'] {
  return {
    actor,
    latest,
    registers: Object.entries(registers).map(([name, value]) => ({
      name,
      value: registerText(value, latest !== null),
      changed: registerText(value, true) !== registerText(earlier[name], true),
    })),
  };
}

function slotOf({ registers }: ActorShot): number | null {
  return (registers.slot as number | undefined) ?? (registers.response as Message | undefined)?.slot ?? null;
}

function messageView({ kind, mode, slot, arrivesAt }: Message): MessageView {
  return { kind, mode: modeName(mode), slot, arrivesAt };
}

/** Where one transaction ends in the cycle in which the next begins, the slot's state tells which it holds. */
function occupantsOf({ scene, cycle }: Shot, ledger: Ledger): Map<string, TransactionLog> {
  const occupants = new Map<string, TransactionLog>();
  for (const log of ledger.alive(cycle, cycle)) {
    const name = slotName(log.ref.agent, log.ref.slot);
    const state = scene.actors.get(name)?.state;
    if (state !== 'free' && (state === 'loading' || !occupants.has(name))) occupants.set(name, log);
  }
  return occupants;
}

/** One moment as the page draws it. The ledger must hold its cycle. */
export function frameOf(shot: Shot, ledger: Ledger, focus: Focus): Omit<Frame, 'length' | 'digest'> {
  const { moment, cycle, latest, scene } = shot;
  const occupants = occupantsOf(shot, ledger);
  const actor = focus.actor ?? latest?.actor ?? lockAgentAt(0);
  const accesses = ledger.replay.accelerator.agents.map(() => 0);
  for (const log of occupants.values()) {
    accesses[log.ref.agent] += log
      .attemptAt(cycle)
      .accesses.filter(({ from, to }) => from <= cycle && cycle < to).length;
  }
  const queues = [...scene.queues].filter(([, messages]) => messages.length > 0);
  return {
    moment,
    cycle,
    step: latest?.step ?? 0,
    ended: Object.fromEntries(scene.ended) as Frame['ended'],
    latest,
    actors: Object.fromEntries([...scene.actors].map(([id, state]) => [id, [state.state, slotOf(state)]])),
    chosen: chosenView(actor, scene.actors.get(actor) as ActorShot),
    queues: Object.fromEntries(
      queues.map(([name, all]) => [
        name,
        { depth: all.length, messages: all.slice(0, MESSAGES_SHOWN).map(messageView) },
      ]),
    ),
    occupants: Object.fromEntries([...occupants].map(([name, { ref }]) => [name, ref])),
    accesses,
    locks: lockView(shot, occupants, focus.table, focus.entries ?? ENTRIES_SHOWN),
  };
}
