import { lockAgentAt } from '../../protocol/actor-names.js';
import { wholeEntryOf } from '../../protocol/address.js';
import { isCommitRequest, isVote } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { holderOf } from '../names.js';
import { isMessage } from '../replay/snapshot.js';

const MOST_ITEMS = 8;
const MOST_DEPTH = 2;

/** A user's register may hold anything. */
function valueText(value: unknown, depth: number): string {
  if (typeof value === 'function') return '[Function]';
  if (typeof value !== 'object' || value === null) return typeof value === 'string' ? `'${value}'` : String(value);
  if (depth === MOST_DEPTH) return '…';
  const isList = Symbol.iterator in value && !(value instanceof Map);
  const entries: [unknown, unknown][] =
    value instanceof Map ? [...value] : Object.entries(isList ? [...(value as Iterable<unknown>)] : value);
  const items = entries
    .slice(0, MOST_ITEMS)
    .map(([name, item]) => (isList ? '' : `${name}: `) + valueText(item, depth + 1));
  if (entries.length > MOST_ITEMS) items.push(`… ${entries.length - MOST_ITEMS} more`);
  const inner = items.length > 0 ? ` ${items.join(', ')} ` : '';
  return isList ? `[${inner}]` : `{${inner}}`;
}

export function registerText(settings: Settings, value: unknown, moved: boolean): string {
  if (!isMessage(value)) return typeof value === 'string' ? value : valueText(value, 0);
  if (!moved) return 'none';
  const { kind, mode, agent, slot, place } = value;
  const txn = holderOf(settings, { agent, slot });
  if (isVote(value) || isCommitRequest(value)) return `${kind}, ${txn}`;
  return `${kind} ${modeName(mode)}, ${txn}, ${lockAgentAt(settings, place)} entry ${wholeEntryOf(place)}`;
}
