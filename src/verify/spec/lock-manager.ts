import { assign, setup } from 'xstate';
import { ALL_MODES, clash } from '../../analysis/check/mode-rights.js';
import { isInteractive } from '../../protocol/acquire.js';
import type { RequestKind, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { PolicyName } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { mayWaitUnder, POLICY_RULES } from '../policy-rules.js';
import type { Specification } from './specification.js';

/** How the lock manager under test must be built. */
export interface LockManagerConfig {
  readonly policy: PolicyName;
  readonly queueOrder: 'bypass' | 'fair';
  /** Only the emulator's own Lock Agent is checked with upgrades. */
  readonly acquire?: Settings['acquire'];
  readonly tableEntries: number;
  readonly waitQueueEntries: number;
  readonly probeLimit: number;
  /** Cycles for one access to the lock table or the wait queue: 1 in hardware. */
  readonly tableCycles: number;
}

export interface LockManagerRequest {
  /** `abortRelease` is the Release of an aborting transaction, whose Get may be granted, waiting or denied. */
  readonly kind: RequestKind;
  /** The transaction, from 1. Under wait-die a smaller one is older. */
  readonly txn: number;
  readonly entry: number;
  /** A Release repeats the mode of its Get. */
  readonly mode: ModeName;
  /** A Get for a stronger mode of a lock that is held. */
  readonly upgrade?: true;
}

export interface LockManagerResponse {
  readonly kind: ResponseKind;
  readonly txn: number;
  readonly entry: number;
  readonly mode: ModeName;
  readonly upgrade?: true;
  /** From taking the request to this response. Where a lock manager leaves it out, it is not compared. */
  readonly cycles?: number;
}

/** Who uses the lock manager. */
export interface Clients {
  readonly txns: number;
  readonly modes: readonly ModeName[];
  /** The most Gets that are unreleased at one time, over all entries. */
  readonly mostOpen: number;
}

type Claim = { readonly txn: number; readonly mode: ModeName };
type Asked = Claim & { readonly upgrade?: true };
type Waiter = Asked & { readonly position: number };

interface Lock {
  readonly holders: readonly Claim[];
  /** They hold nothing, but the lock is not handed on until they have released it too. */
  readonly denied: readonly Claim[];
  readonly waiters: readonly Waiter[];
  /** What any grant since the lock was last unowned has kept out. */
  readonly barred: readonly ModeName[];
  /** Under wait-die: the oldest that has held or awaited the lock since it was last unused. */
  readonly oldest: number;
  /** Under wound-wait: the holders, the latest first, each with the mode of its first grant. */
  readonly listed: readonly (Claim & { readonly wounded: boolean })[];
}

export interface LockContext {
  readonly locks: readonly Lock[];
  readonly expected: readonly (LockManagerResponse & { readonly cycles: number })[];
  /** How many accesses to the list of holders follow the latest response. */
  readonly upkeep: number;
}

export type LockEvent = Omit<LockManagerRequest, 'kind'> & { readonly type: RequestKind };
type Args = { context: LockContext; event: LockEvent };

const NOBODY = Number.POSITIVE_INFINITY;
const UNUSED: Lock = { holders: [], denied: [], waiters: [], barred: [], oldest: NOBODY, listed: [] };

const lockOf = ({ context, event }: Args): Lock => context.locks[event.entry];
const claimsOn = ({ holders, denied, waiters }: Lock): Claim[] => [
  ...holders,
  ...denied,
  ...waiters.filter(({ upgrade }) => !upgrade),
];
const plus = (claims: readonly Claim[], { txn, mode }: Claim): Claim[] =>
  [...claims, { txn, mode }].sort((a, b) => a.txn - b.txn);

const ownerCount = ({ holders, denied }: Lock): number => holders.length + denied.length;

/** The modes that conflict with everything that `held` conflicts with, and with more. */
export const strongerThan = (held: ModeName, modes: readonly ModeName[]): ModeName[] =>
  modes.filter((mode) => mode !== held && ALL_MODES.every((other) => clash(other, mode) || !clash(other, held)));

function without(lock: Lock, txn: number): Lock {
  const others = (claim: Claim): boolean => claim.txn !== txn;
  const { holders, denied, waiters, listed } = lock;
  const left = {
    ...lock,
    holders: holders.filter(others),
    denied: denied.filter(others),
    waiters: waiters.filter(others),
    listed: listed.filter(others),
  };
  if (ownerCount(left) > 0) return left;
  return left.waiters.length === 0 ? UNUSED : { ...left, barred: [] };
}

/** What a Lock Agent must answer, and when. It knows every holder by name, and has no table, counts or links. */
export function lockManagerSpec(config: LockManagerConfig, clients: Clients): Specification<LockEvent, LockContext> {
  const { policy, queueOrder, waitQueueEntries, probeLimit, tableCycles } = config;
  const { byAge, wounds } = POLICY_RULES[policy];
  const mostProbes = wounds ? Math.max(probeLimit, waitQueueEntries) : probeLimit;

  function granting(lock: Lock, { txn, mode, upgrade }: Asked): Lock {
    const barred = ALL_MODES.filter((other) => lock.barred.includes(other) || clash(other, mode));
    const holders = plus(
      lock.holders.filter((holder) => holder.txn !== txn),
      { txn, mode },
    );
    const listed = wounds && !upgrade ? [{ txn, mode, wounded: false }, ...lock.listed] : lock.listed;
    return { ...lock, holders, barred, listed };
  }

  /** Taking the request, reading the table and responding, with so many accesses to the wait queue in between. */
  const answer = (args: Args, kind: ResponseKind, queueAccesses: number, lock: Lock): LockContext => {
    const { type: _, ...request } = args.event;
    const cycles = 2 + tableCycles * (1 + queueAccesses);
    const { listed } = lockOf(args);
    const searched = listed.findIndex(({ txn }) => txn === request.txn) + 1 || listed.length;
    const upkeep = kind === 'released' && searched > 0 ? searched + 1 : 0;
    return { locks: args.context.locks.with(request.entry, lock), expected: [{ kind, ...request, cycles }], upkeep };
  };
  const admitting = (args: Args): Lock =>
    byAge && !wounds ? { ...lockOf(args), oldest: Math.min(lockOf(args).oldest, args.event.txn) } : lockOf(args);
  const denying = (args: Args): Lock =>
    args.event.upgrade ? lockOf(args) : { ...lockOf(args), denied: plus(lockOf(args).denied, args.event) };
  /** How many waiters go before the Get. */
  const rankOf = (args: Args): number =>
    args.event.upgrade
      ? 0
      : lockOf(args).waiters.filter(({ txn, upgrade }) => !wounds || upgrade || txn < args.event.txn).length;
  /** The waiters that are read to find that out. */
  const walked = (args: Args): readonly Waiter[] =>
    args.event.upgrade ? [] : lockOf(args).waiters.slice(0, rankOf(args) + 1);
  const freePlace = (args: Args): { position: number; probes: number } | undefined => {
    const last = walked(args).at(-1);
    const [head] = lockOf(args).waiters;
    const beforeHead = head && head.position + probeLimit * (waitQueueEntries - 1);
    const first = last ? last.position + 1 : (beforeHead ?? args.event.entry);
    const taken = args.context.locks.flatMap(({ waiters }) => waiters.map(({ position }) => position));
    const tries = times(mostProbes, (n) => ({ position: (first + n) % waitQueueEntries, probes: n + 1 }));
    return tries.find(({ position }) => !taken.includes(position));
  };
  const passesWaiters = queueOrder === 'bypass' && !byAge;
  const rankAsWaiter = (args: Args): number => 1 + lockOf(args).waiters.findIndex(({ txn }) => txn === args.event.txn);

  const machine = setup({
    types: { context: {} as LockContext, events: {} as LockEvent },
    guards: {
      isOnlyOwner: (args) => args.event.upgrade === true && ownerCount(lockOf(args)) === 1,
      mayHaveIt: (args) => !lockOf(args).barred.includes(args.event.mode) && (passesWaiters || rankOf(args) === 0),
      // An upgrade's sender may itself be the oldest.
      mayNotWait: (args) => !mayWaitUnder(policy, args.event.txn - (args.event.upgrade ? 1 : 0) < lockOf(args).oldest),
      findsPlace: (args) => freePlace(args) !== undefined,
      isWaiter: (args) => rankAsWaiter(args) > 0,
      isUnowned: (args) => ownerCount(lockOf(args)) === 0,
      onlyOwnerWaits: (args) => ownerCount(lockOf(args)) === 1 && lockOf(args).waiters[0]?.upgrade === true,
      firstWaiterFits: (args) => {
        const { waiters, barred } = lockOf(args);
        return waiters.length > 0 && !barred.includes(waiters[0].mode);
      },
    },
    actions: {
      grant: assign((args) =>
        answer(args, 'granted', passesWaiters ? 0 : walked(args).length, granting(admitting(args), args.event)),
      ),
      denyAtOnce: assign((args) => answer(args, 'aborted', 0, denying(args))),
      denyForRoom: assign((args) => answer(args, 'aborted', walked(args).length + mostProbes, denying(args))),
      enqueue: assign((args) => {
        const { position, probes } = freePlace(args) as { position: number; probes: number };
        const { txn, mode, upgrade } = args.event;
        const waiters = lockOf(args).waiters.toSpliced(rankOf(args), 0, { txn, mode, upgrade, position });
        return answer(args, 'waiting', walked(args).length + probes + 1, { ...admitting(args), waiters });
      }),
      woundYounger: assign((args) => {
        const { txn: waiter, entry } = args.event;
        const expected = [...args.context.expected];
        let { cycles } = expected[0];
        const listed = lockOf(args).listed.map(({ txn, mode, wounded }) => {
          cycles += tableCycles;
          if (txn > waiter && !wounded) expected.push({ kind: 'wounded', txn, entry, mode, cycles: ++cycles });
          return { txn, mode, wounded: wounded || txn > waiter };
        });
        return { locks: args.context.locks.with(entry, { ...lockOf(args), listed }), expected };
      }),
      withdraw: assign((args) =>
        answer(args, 'released', rankAsWaiter(args) + 1, without(lockOf(args), args.event.txn)),
      ),
      release: assign((args) => {
        const searched = args.event.type === 'abortRelease' ? lockOf(args).waiters.length : 0;
        return answer(args, 'released', searched, without(lockOf(args), args.event.txn));
      }),
      grantFirstWaiter: assign((args) => {
        const { locks, expected, upkeep } = args.context;
        const { entry } = args.event;
        const [{ txn, mode, upgrade }, ...waiters] = lockOf(args).waiters;
        const cycles = expected[expected.length - 1].cycles + (upkeep + 2) * tableCycles + 1;
        return {
          locks: locks.with(entry, granting({ ...lockOf(args), waiters }, { txn, mode, upgrade })),
          expected: [...expected, { kind: 'granted' as const, txn, entry, mode, ...(upgrade && { upgrade }), cycles }],
          upkeep: wounds && !upgrade ? 1 : 0,
        };
      }),
    },
  }).createMachine({
    id: 'lockManagerSpec',
    context: { locks: times(config.tableEntries, () => UNUSED), expected: [], upkeep: 0 },
    initial: 'ready',
    states: {
      ready: {
        on: {
          get: [
            { guard: 'isOnlyOwner', actions: 'grant' },
            { guard: 'mayHaveIt', actions: 'grant' },
            { guard: 'mayNotWait', actions: 'denyAtOnce' },
            { guard: 'findsPlace', actions: ['enqueue', 'woundYounger'] },
            { actions: 'denyForRoom' },
          ],
          release: { target: 'released', actions: 'release' },
          abortRelease: [
            { guard: 'isWaiter', target: 'released', actions: 'withdraw' },
            { target: 'released', actions: 'release' },
          ],
        },
      },
      released: {
        always: [
          { guard: 'onlyOwnerWaits', target: 'handingOn', actions: 'grantFirstWaiter' },
          { guard: 'isUnowned', target: 'handingOn' },
          { target: 'ready' },
        ],
      },
      handingOn: { always: [{ guard: 'firstWaiterFits', actions: 'grantFirstWaiter' }, { target: 'ready' }] },
    },
  });

  return {
    machine,
    events: (_, { locks }) => requestsTo(locks, config, clients),
    key: ({ locks }) => JSON.stringify(locks),
  };
}

function requestsTo(
  locks: readonly Lock[],
  { policy, acquire = 'parallel' }: LockManagerConfig,
  clients: Clients,
): LockEvent[] {
  const mayGet = locks.flatMap(claimsOn).length < clients.mostOpen;
  return locks.flatMap((lock, entry) => {
    const claims = claimsOn(lock);
    const strangers = Array.from({ length: mayGet ? clients.txns : 0 }, (_, n) => n + 1).filter(
      (txn) => !claims.some((claim) => claim.txn === txn),
    );
    // Only ages tell newcomers apart.
    const askers = POLICY_RULES[policy].byAge ? strangers : strangers.slice(0, 1);
    const settled = lock.holders.filter(({ txn }) => !lock.waiters.some((waiter) => waiter.txn === txn));
    const upgrades = (isInteractive({ acquire }) ? settled : []).flatMap(({ txn, mode: held }) =>
      strongerThan(held, clients.modes).map((mode): LockEvent => ({ type: 'get', txn, entry, mode, upgrade: true })),
    );
    return [
      ...upgrades,
      ...askers.flatMap((txn) => clients.modes.map((mode): LockEvent => ({ type: 'get', txn, entry, mode }))),
      ...settled.map(({ txn, mode }): LockEvent => ({ type: 'release', txn, entry, mode })),
      ...claims.map(({ txn, mode }): LockEvent => ({ type: 'abortRelease', txn, entry, mode })),
    ];
  });
}
