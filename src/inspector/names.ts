import { agentName } from '../protocol/actor-names.js';
import type { InSlot } from '../protocol/observed.js';
import { platformOf } from '../protocol/platform.js';
import type { Settings } from '../protocol/settings.js';

const KINDS: Record<string, string> = { L: 'lockAgent', S: 'server' };

/** What an actor is there for, such as `slot` for `N3.A0.slot2`. The id of a user's machine need not tell. */
export function kindOf(actor: string): string {
  const word = actor.replace(/^.*\.|\d+$/g, '');
  return KINDS[word] ?? word;
}

export const nodeOfActor = (actor: string): number => Number(/^N(\d+)\./.exec(actor)?.[1] ?? 0);

/** The name of an actor or a queue within its node. */
export const localName = (name: string): string => name.replace(/^N\d+\./, '');

/** The actor that holds a transaction: its slot or, on `cpu`, its client. */
export const holderOf = (settings: Settings, { agent, slot }: InSlot): string =>
  `${agentName(settings, agent)}.${platformOf(settings).holderName(slot)}`;

export const fileName = (path: string): string => path.replace(/^.*[\\/](?=.)/, '');
