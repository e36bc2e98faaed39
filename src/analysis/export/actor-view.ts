import { printable } from '../../files/printable.js';
import { agentOfActor } from '../../protocol/actor-names.js';
import { IDLE_STATES } from '../../protocol/life-cycle.js';
import type { Message } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import type { Tracker } from '../tracking/tracker.js';

const MOST_TEXT_CHARS = 200;

export type Value = string | number;

export interface ActorSample {
  readonly actor: string;
  readonly state: string;
  readonly registers: object;
}

/** An actor as a person wants to see it. */
export interface ActorView {
  readonly name: string;
  readonly state: string;
  readonly idle: boolean;
  /** Its registers, flattened, with the transaction and key that they point to. One actor always has the same names. */
  readonly values: Readonly<Record<string, Value>>;
}

function shown(text: string): string {
  return printable(text.length > MOST_TEXT_CHARS ? `${text.slice(0, MOST_TEXT_CHARS)}…` : text);
}

/** Gives names to the slot and lock numbers in the hardware's registers. */
export function viewOf(settings: Settings, tracker: Tracker, { actor, state, registers }: ActorSample): ActorView {
  const idle = IDLE_STATES.has(state);
  const values: Record<string, Value> = {};
  // A stage's registers name a slot of its own agent: `A2.getSender` belongs to agent 2.
  let lock: { agent: number; slot: number; index?: number } = {
    agent: agentOfActor(settings, actor) ?? 0,
    slot: 0,
    ...registers,
  };
  for (const [name, value] of Object.entries(registers)) {
    if (typeof value === 'object') {
      const message = value as Message;
      lock = message;
      values[name] = message.kind;
      values.mode = modeName(message.mode);
    } else values[name] = typeof value === 'boolean' ? Number(value) : value;
  }
  const log = idle ? undefined : tracker.logOf(lock);
  values.txn = shown(log?.begin.transaction.id ?? '');
  if ('attempt' in registers) values.type = shown(log?.begin.transaction.type ?? '');
  if (lock.index !== undefined) {
    const keys = log?.keysByLock()[lock.index] ?? [];
    values.key = shown(keys.map(({ key }) => key).join(' + '));
  }
  return { name: actor, state, idle, values };
}
