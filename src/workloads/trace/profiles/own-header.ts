import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import type { Choices } from '../context.js';
import { RowFault } from '../values.js';
import { type Columns, columnsFlag } from './columns.js';
import { eventOfWord, modeOfWord } from './words.js';

export const NEEDED = ['txn', 'key', 'mode'] as const;
export const ROLE_WORDS = { txn: 'transaction', key: 'key', mode: 'mode' };

/** For each role, the plain names of its column in a header of the user's own, from the most to the least certain. */
export const ROLE_NAMES = {
  txn: [/^txn$/, /^(txn?|trx|xact|transaction)(id|num|number|no)?$/, /^[tx]id$/, /^id$/],
  key: [/^lock$/, /^(lock|key|lockkey)(id|name)?$/, /^(resource|object|item|record|row)(id|name|key)?$/],
  mode: [/^mode$/, /^lockmode$/, /^(locktype|access|accessmode|op|operation|rw)$/],
  type: [/^type$/, /^(txn?|trx|transaction|query)(type|name)$/],
};
/** A header in these names is taken at its word: other candidates beside them get a warning, not a refusal. */
const DOCUMENTED = { txn: /^(txn|transaction|txnid)$/, key: /^(lock|key|lockid)$/, mode: /^(mode|lockmode)$/ };

export const SESSION =
  /^((session|sess|conn|connection|thread|client|process|owner|holder|worker|backend)(id|no)?|s?pid|sid)$/;
const KEY_PART =
  /^(lock)?(database|db|schema|keyspace|namespace|table|tbl|tab|relation|rel|collection|index|idx|ind|partition|shard|tenant|warehouse|columnfamily|cf|space|file|page|block|slot|tuple|rid|pk|primarykey|key|resource|object|obj|item|record|rec|row|entity)(id|oid|name|key|no|type|schema|value|data|hash|description|\d)?$|^lockdata$/;
export const EVENT =
  /^(lock)?(event|action|op|operation|kind|type|name|status|state|phase|call|verb)(type|name|kind)?$/;
/** The names in `EVENT` that cannot mean a status or a transaction's type. */
export const SURELY_EVENT = /^(lock)?(event|action|op)/;
export const TIME = /^(ts|t|time|date|datetime|clock|cycle|tick|seq|lsn)$|time|^ts[mun]?s$/;

export const matching = (plain: readonly string[], ...patterns: RegExp[]): number[] =>
  plain.flatMap((name, at) => (patterns.some((pattern) => pattern.test(name)) ? [at] : []));

/** The columns with the most certain name for a role. */
export function candidates(plain: readonly string[], role: keyof typeof ROLE_NAMES, except = -1): number[] {
  const tiers = ROLE_NAMES[role].map((name) => matching(plain, name).filter((at) => at !== except));
  return tiers.find((columns) => columns.length > 0) ?? [];
}

/** Whether a column holds events, by its name and its first word. A type may be "get", and a status "committed". */
export function holdsEvents(name: string, word: string, hasMode: boolean, choices: Choices): boolean {
  if (choices.events.has(plainWord(word))) return EVENT.test(name);
  const isEvent = eventOfWord(word) !== undefined;
  if (/acq/i.test(word)) return isEvent;
  if (SURELY_EVENT.test(name)) return isEvent || !hasMode;
  return isEvent && EVENT.test(name) && /^(lock|request|grant|wait|begin)/i.test(word);
}

/** Refuses a header in which an unused column could hold a role. A header with our documented names only gets a warning. */
export function rivalWarnings(columns: Columns, row: readonly string[], choices: Choices): string[] {
  const { names, txn, key, mode, event } = columns;
  const plain = names.map(plainWord);
  const unused = (...patterns: RegExp[]): number[] =>
    matching(plain, ...patterns).filter((at) => ![...txn, ...key, ...mode, event].includes(at));
  const isVague = /^t?id$/.test(plain[txn[0]]);
  const rivals = {
    txn: isVague ? unused(...ROLE_NAMES.txn, SESSION) : unused(...ROLE_NAMES.txn.slice(0, 2), /^xid$/),
    key: unused(...ROLE_NAMES.key, KEY_PART),
    mode: unused(...ROLE_NAMES.mode, /mode$/).filter(
      (at) => modeOfWord(row[at] ?? '') || candidates(plain, 'mode').includes(at),
    ),
  };
  const open = NEEDED.filter((role) => !choices.columns[role]);
  const doubted = open.filter((role) => rivals[role].length > 0);
  if (doubted.length === 0) return [];

  const list = (some: readonly number[]): string => some.map((at) => quoted(names[at])).join(' and ');
  const doubts = doubted.map((role) =>
    role === 'key'
      ? `${list(rivals.key)} may be part of the key, beside ${list(key)}.`
      : `The columns ${list([...columns[role], ...rivals[role]])} could each hold the ${ROLE_WORDS[role]}.`,
  );
  // Beside the name of a table, a lock's id usually numbers the request.
  const wholeKey = [...key, ...rivals.key].filter((at) => plain[at] !== 'lockid').sort((a, b) => a - b);
  const changes = doubted.map((role) => [role, role === 'key' && wholeKey.length > 0 ? wholeKey : [rivals[role][0]]]);
  const [asRead, other] = [columnsFlag(columns), columnsFlag(columns, Object.fromEntries(changes))];
  const isTied = doubted.some((role) => candidates(plain, role, event).length > 1);
  if (isTied || !open.every((role) => DOCUMENTED[role].test(plain[columns[role][0]])))
    throw new RowFault(`${doubts.join(' ')} Say what is meant, such as ${other} or ${asRead}`);
  return [`${doubts.join(' ')} It was read as with ${asRead} and not as with ${other}`];
}
