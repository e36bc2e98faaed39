import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import { plural } from '../../analysis/format.js';
import type { Message, Vote } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import { type Expected, NOTHING, type Specification, specificationOf } from './specification.js';

export interface ParticipantConfig {
  /** Each has one lock on this node. */
  readonly txns: number;
  /** How many data items a message may ask for or bring. */
  readonly items: readonly number[];
  /** Whether a Get may wait, be denied or be given up before its grant. */
  readonly contended: boolean;
  readonly prepareSlots: number;
  readonly costs: { readonly access: number; readonly room: number; readonly full: number };
}

type Kind = Exclude<Message['kind'], Vote['kind']>;

export type ParticipantEvent =
  | { readonly type: 'take'; readonly txn: number; readonly kind: Kind; readonly items: number }
  | { readonly type: 'accessDone' };

type Take = Extract<ParticipantEvent, { type: 'take' }>;

/** What has passed through the Remote Agent for one transaction. */
interface Guest {
  /** The latest message from its own node, and from the Lock Agent. */
  readonly asked: Kind | null;
  readonly answer: Kind | null;
  /** The data items that its Get asked for, and those that wait for its decision. */
  readonly reads: number;
  readonly held: number;
}

export interface ParticipantContext {
  readonly guests: readonly Guest[];
  readonly inFlight: number;
  /** How many of those accesses must end before no write is in flight. */
  readonly untilWritten: number;
  readonly expected: Expected;
}

/** The words in which the specification and the test bench say what came out. */
export const SAID = {
  message: (kind: Message['kind'], txn: number, items: number) =>
    `${MESSAGE_TITLES[kind]} of T${txn + 1}${items > 0 ? ` for ${plural(items, 'data item')}` : ''}`,
  access: (purpose: string, txn: number, lock: number) => `${purpose} for T${txn + 1} under lock ${lock}`,
  output: (message: string, to: string, awaits: number) =>
    `${message} to the ${to} ${awaits > 0 ? `after ${awaits} access${awaits > 1 ? 'es' : ''}` : 'at once'}`,
  tables: ({ reads, prepared }: { reads: number; prepared: number }) =>
    `${plural(reads, 'Get')} with data and ${plural(prepared, 'prepared transaction')}`,
};

/** A transaction's lock is its lock 5. The items of its Prepare lie under locks 5, 6 and so on. */
export const FIRST_LOCK = 5;
/** With more accesses in flight no further message comes, which keeps the graph finite. */
const MOST_IN_FLIGHT = 1;
const NOBODY: Guest = { asked: null, answer: null, reads: 0, held: 0 };

/** What a node must do for the transactions of others. */
export function participantSpec(config: ParticipantConfig): Specification<ParticipantEvent, ParticipantContext> {
  const { costs, prepareSlots, contended } = config;
  const tables = (guests: readonly Guest[]): { reads: number; prepared: number } => ({
    reads: guests.filter(({ reads }) => reads > 0).length,
    prepared: guests.filter(({ held }) => held > 0).length,
  });

  function take(before: ParticipantContext, { txn, kind, items }: Take): ParticipantContext {
    let { inFlight, untilWritten } = before;
    let guest = before.guests[txn];
    let cycles = 0;
    const outputs: string[] = [];
    const access = (purpose: string, count: number, lockStep: number): void => {
      for (let n = 0; n < count; n++) {
        outputs.push(SAID.access(purpose, txn, FIRST_LOCK + n * lockStep));
        cycles += ++inFlight < costs.room ? costs.access : costs.full;
        if (purpose === 'write') untilWritten = inFlight;
      }
    };
    const send = (sent: Message['kind'], to: string, awaits: number, withItems = items): void => {
      outputs.push(SAID.output(SAID.message(sent, txn, withItems), to, awaits));
    };
    if (kind === 'get') {
      guest = { ...guest, asked: kind, reads: items };
      send(kind, 'crossbar', 0);
    } else if (kind === 'prepare') {
      const held = tables(before.guests).prepared < prepareSlots ? items : 0;
      guest = { ...guest, asked: kind, held };
      access('log', held, 1);
      send(held > 0 ? 'yes' : 'no', 'network', held > 0 ? inFlight : 0, 0);
    } else if (kind === 'commit' || kind === 'abort') {
      if (kind === 'commit') access('write', guest.held, 1);
      guest = { ...guest, asked: kind, held: 0 };
    } else if (kind === 'release' || kind === 'abortRelease') {
      guest = { ...guest, asked: 'release' };
      access('write', items, 0);
      send(kind, 'crossbar', untilWritten);
    } else {
      const reads = kind === 'granted' ? guest.reads : 0;
      guest = kind === 'released' ? NOBODY : { ...guest, answer: kind };
      access('read', reads, 0);
      send(kind, 'network', reads > 0 ? inFlight : 0, reads);
    }
    const guests = before.guests.with(txn, guest);
    const expected = { outputs, cycles: cycles || 1, remembers: SAID.tables(tables(guests)) };
    return { guests, inFlight, untilWritten, expected };
  }

  function nextMessages({ asked, answer, held }: Guest): [Kind, number][] {
    const withData = (kind: Kind): [Kind, number][] => config.items.map((items) => [kind, items]);
    const bare = (...kinds: Kind[]): [Kind, number][] => kinds.map((kind) => [kind, 0]);
    if (asked === null) return withData('get');
    if (asked === 'prepare') return held > 0 ? bare('commit', 'abort') : bare('abort');
    if (asked === 'commit' || asked === 'abort') return bare(asked === 'commit' ? 'release' : 'abortRelease');
    const answers = answer === 'waiting' ? bare('granted') : [];
    if (answer === null) answers.push(...(contended ? bare('granted', 'waiting', 'aborted') : bare('granted')));
    if (asked === 'release') return answer === null ? answers : [...answers, ...bare('released')];
    const prepares = withData('prepare').filter(([, items]) => items > 0);
    const commits = answer === 'granted' ? [...withData('release'), ...prepares] : [];
    return [...answers, ...commits, ...(contended ? bare('abortRelease') : [])];
  }

  function next(before: ParticipantContext, event: ParticipantEvent): ParticipantContext {
    if (event.type === 'take') return take(before, event);
    const untilWritten = Math.max(0, before.untilWritten - 1);
    return { ...before, inFlight: before.inFlight - 1, untilWritten, expected: NOTHING };
  }

  function events({ guests, inFlight }: ParticipantContext): ParticipantEvent[] {
    const messages = guests.flatMap((guest, txn) =>
      nextMessages(guest).map(([kind, items]): Take => ({ type: 'take', txn, kind, items })),
    );
    return [...(inFlight > MOST_IN_FLIGHT ? [] : messages), ...(inFlight > 0 ? [{ type: 'accessDone' } as const] : [])];
  }

  const guests = times(config.txns, () => NOBODY);
  return specificationOf({ guests, inFlight: 0, untilWritten: 0, expected: NOTHING }, next, events);
}
