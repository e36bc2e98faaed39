import { clash } from '../../analysis/check/mode-rights.js';
import type { ModeName } from '../../protocol/modes.js';
import { times } from '../../protocol/times.js';
import { mayWaitUnder, POLICY_RULES } from '../policy-rules.js';
import { strongerThan } from '../spec/lock-manager.js';
import { type Expected, NOTHING, type Specification, specificationOf } from '../spec/specification.js';
import { upgrades } from '../variants.js';
import { type Answer, cyclesToSend, type Locking, REMOTE_CLIENT, SAID, TIMING } from './terms.js';

export interface ServerShape extends Locking {
  /** A client's number is its age: 0 is the oldest. */
  readonly clients: number;
  readonly entries: number;
  readonly modes: readonly ModeName[];
}

interface Claim {
  readonly client: number;
  readonly entry: number;
  readonly mode: ModeName;
  readonly upgrade?: true;
}

export type ServerEvent =
  | ({ readonly type: 'Get' } & Claim)
  | { readonly type: 'Prepare' | 'Commit' | 'Abort' | 'expire'; readonly client: number };

export interface ServerContext {
  /** In the order of their grants: client by client, unless wounds make the whole order matter. */
  readonly holds: readonly Claim[];
  /** In the order of their arrival. */
  readonly waits: readonly Claim[];
  /** The clients that it has wounded, until their locks are gone. */
  readonly wounded: readonly number[];
  readonly expected: Expected;
}

function next(policy: ServerShape['policy'], before: ServerContext, event: ServerEvent): ServerContext {
  const { wounds } = POLICY_RULES[policy];
  let { holds, waits, wounded } = before;
  let cycles = 0;
  const outputs: string[] = [];
  const answer = (kind: Answer, client: number): void => {
    cycles += cyclesToSend(client === REMOTE_CLIENT);
    outputs.push(SAID.answer(kind, client, cycles));
  };
  const at = (claims: readonly Claim[], entry: number): Claim[] => claims.filter((claim) => claim.entry === entry);
  const rivalsOf = ({ client, entry, mode }: Claim): Claim[] =>
    at(holds, entry).filter((held) => held.client !== client && clash(held.mode, mode));
  /** The latest upgrade first, then the others by age or by arrival. */
  const queueAt = (entry: number, all = waits): Claim[] => {
    const others = at(all, entry).filter(({ upgrade }) => !upgrade);
    if (wounds) others.sort((a, b) => a.client - b.client);
    return [
      ...at(all, entry)
        .filter(({ upgrade }) => upgrade)
        .reverse(),
      ...others,
    ];
  };
  const grant = ({ client, entry, mode, upgrade }: Claim): void => {
    const own = upgrade ? holds.findIndex((held) => held.client === client && held.entry === entry) : holds.length;
    holds = holds.toSpliced(own, 1, { client, entry, mode });
    if (!wounds) holds = holds.toSorted((a, b) => a.client - b.client);
    answer('Granted', client);
  };
  const leaveQueue = (waiter: Claim): void => {
    waits = waits.filter((other) => other !== waiter);
    outputs.push(SAID.timer('stopped', waiter.client));
  };
  const handOn = (entry: number): void => {
    cycles += TIMING.tableCycles;
    for (const waiter of queueAt(entry)) {
      if (rivalsOf(waiter).length > 0) break;
      leaveQueue(waiter);
      grant(waiter);
    }
  };
  const woundAt = (entry: number): void => {
    const queue = queueAt(entry);
    for (const owner of at(holds, entry)) {
      const ownRank = queue.findIndex(({ client }) => client === owner.client);
      const isInTheWayOf = (waiter: Claim, rank: number): boolean =>
        rivalsOf(waiter).includes(owner) || (ownRank >= 0 && ownRank < rank);
      if (wounded.includes(owner.client)) continue;
      if (!queue.some((waiter, rank) => waiter.client < owner.client && isInTheWayOf(waiter, rank))) continue;
      wounded = [...wounded, owner.client].sort();
      answer('Wounded', owner.client);
    }
  };

  if (event.type === 'Get') {
    const { type: _, ...get } = event;
    const { client, entry } = get;
    const isOldest = at([...holds, ...waits], entry).every((other) => client <= other.client);
    cycles += TIMING.tableCycles;
    if (rivalsOf(get).length === 0 && queueAt(entry, [...waits, get])[0] === get) grant(get);
    else if (mayWaitUnder(policy, isOldest)) {
      waits = [...waits, get];
      outputs.push(SAID.timer('started', client));
      if (wounds) cycles += TIMING.tableCycles;
    } else answer('Denied', client);
    if (wounds) woundAt(entry);
  } else if (event.type === 'expire') {
    waits = waits.slice(1);
    answer('Timed out', event.client);
  } else {
    const isLeaving = ({ client }: Claim): boolean => client === event.client && event.type !== 'Prepare';
    for (const waiter of waits.filter(isLeaving)) {
      leaveQueue(waiter);
      handOn(waiter.entry);
    }
    for (const held of holds.filter(isLeaving)) {
      holds = holds.filter((other) => other !== held);
      wounded = wounded.filter((client) => client !== event.client);
      handOn(held.entry);
    }
    cycles += TIMING.signalCycles;
    answer(event.type === 'Prepare' ? 'Yes' : 'Ended', event.client);
  }
  return { holds, waits, wounded, expected: { outputs, cycles } };
}

/** A lock manager that knows its holders by name, and works compatibility out from what each mode may read and write. */
export function serverSpec(shape: ServerShape): Specification<ServerEvent, ServerContext> {
  const { policy, clients, entries, modes } = shape;
  const eventsOf = ({ holds }: ServerContext, client: number): ServerEvent[] => {
    const own = holds.filter((held) => held.client === client);
    const gets = times(entries, (entry) => modes.map((mode): ServerEvent => ({ type: 'Get', client, entry, mode })));
    const stronger = (upgrades(shape) ? own : []).flatMap((held) =>
      strongerThan(held.mode, modes).map((mode): ServerEvent => ({ type: 'Get', ...held, mode, upgrade: true })),
    );
    return [
      ...stronger,
      ...gets.filter((_, entry) => own.every((held) => held.entry !== entry)).flat(),
      ...(own.some(({ mode }) => mode === 'X') ? (['Prepare', 'Commit'] as const) : (['Abort'] as const)).map(
        (type) => ({ type, client }),
      ),
    ];
  };
  // A client that waits is blocked, unless a wound reaches it.
  const whileWaiting = (client: number): ServerEvent[] =>
    POLICY_RULES[policy].wounds ? [{ type: 'Abort', client }] : [];
  const events = (context: ServerContext): ServerEvent[] => [
    ...times(clients, (n) =>
      context.waits.some(({ client }) => client === n) ? whileWaiting(n) : eventsOf(context, n),
    ).flat(),
    ...context.waits.slice(0, 1).map(({ client }): ServerEvent => ({ type: 'expire', client })),
  ];
  const start: ServerContext = { holds: [], waits: [], wounded: [], expected: NOTHING };
  return specificationOf(start, (before, event) => next(policy, before, event), events);
}
