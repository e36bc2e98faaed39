import { assign, setup } from 'xstate';
import { ALL_MODES, clash } from '../../analysis/check/mode-rights.js';
import type { RequestKind, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { PolicyName } from '../../protocol/policy.js';
import { mayWaitUnder, POLICY_RULES } from '../policy-rules.js';
import type { Specification } from './specification.js';

/** How the lock manager under test must be built. */
export interface LockManagerConfig {
  readonly policy: PolicyName;
  readonly queueOrder: 'bypass' | 'fair';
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
}

export interface LockManagerResponse {
  readonly kind: ResponseKind;
  readonly txn: number;
  readonly entry: number;
  readonly mode: ModeName;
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
type Waiter = Claim & { readonly position: number };

interface Lock {
  readonly holders: readonly Claim[];
  /** They hold nothing, but the lock is not handed on until they have released it too. */
  readonly denied: readonly Claim[];
  readonly waiters: readonly Waiter[];
  /** What any grant since the lock was last unowned has kept out. */
  readonly barred: readonly ModeName[];
  /** Under wait-die: the oldest that has held or awaited the lock since it was last unused. */
  readonly oldest: number;
}

export interface LockContext {
  readonly locks: readonly Lock[];
  readonly expected: readonly Required<LockManagerResponse>[];
}

export type LockEvent = Omit<LockManagerRequest, 'kind'> & { readonly type: RequestKind };
type Args = { context: LockContext; event: LockEvent };

const NOBODY = Number.POSITIVE_INFINITY;
const UNUSED: Lock = { holders: [], denied: [], waiters: [], barred: [], oldest: NOBODY };

const lockOf = ({ context, event }: Args): Lock => context.locks[event.entry];
const isUnowned = ({ holders, denied }: Lock): boolean => holders.length + denied.length === 0;
const claimsOn = ({ holders, denied, waiters }: Lock): Claim[] => [...holders, ...denied, ...waiters];
const plus = (claims: readonly Claim[], { txn, mode }: Claim): Claim[] =>
  [...claims, { txn, mode }].sort((a, b) => a.txn - b.txn);

function granting(lock: Lock, claim: Claim): Lock {
  const barred = ALL_MODES.filter((mode) => lock.barred.includes(mode) || clash(mode, claim.mode));
  return { ...lock, holders: plus(lock.holders, claim), barred };
}

function without(lock: Lock, txn: number): Lock {
  const others = (claim: Claim): boolean => claim.txn !== txn;
  const { holders, denied, waiters } = lock;
  const left = {
    ...lock,
    holders: holders.filter(others),
    denied: denied.filter(others),
    waiters: waiters.filter(others),
  };
  if (!isUnowned(left)) return left;
  return left.waiters.length === 0 ? UNUSED : { ...left, barred: [] };
}

/** What a Lock Agent must answer, and when. It knows every holder by name, and has no table, counts or links. */
export function lockManagerSpec(config: LockManagerConfig, clients: Clients): Specification<LockEvent, LockContext> {
  const { policy, queueOrder, waitQueueEntries, probeLimit, tableCycles } = config;
  const { byAge } = POLICY_RULES[policy];

  /** Taking the request, reading the table and responding, with so many accesses to the wait queue in between. */
  const answer = (args: Args, kind: ResponseKind, queueAccesses: number, lock: Lock): LockContext => {
    const { txn, entry, mode } = args.event;
    const cycles = 2 + tableCycles * (1 + queueAccesses);
    return { locks: args.context.locks.with(entry, lock), expected: [{ kind, txn, entry, mode, cycles }] };
  };
  const admitting = (args: Args): Lock =>
    byAge ? { ...lockOf(args), oldest: Math.min(lockOf(args).oldest, args.event.txn) } : lockOf(args);
  const denying = (args: Args): Lock => ({ ...lockOf(args), denied: plus(lockOf(args).denied, args.event) });
  const freePlace = (args: Args): { position: number; probes: number } | undefined => {
    const tail = lockOf(args).waiters.at(-1);
    const first = tail ? tail.position + 1 : args.event.entry;
    const taken = args.context.locks.flatMap(({ waiters }) => waiters.map(({ position }) => position));
    return Array.from({ length: probeLimit }, (_, n) => ({
      position: (first + n) % waitQueueEntries,
      probes: n + 1,
    })).find(({ position }) => !taken.includes(position));
  };
  const rankAsWaiter = (args: Args): number => 1 + lockOf(args).waiters.findIndex(({ txn }) => txn === args.event.txn);

  const machine = setup({
    types: { context: {} as LockContext, events: {} as LockEvent },
    guards: {
      mayHaveIt: (args) =>
        !lockOf(args).barred.includes(args.event.mode) &&
        (lockOf(args).waiters.length === 0 || (queueOrder === 'bypass' && !byAge)),
      mayNotWait: (args) => !mayWaitUnder(policy, args.event.txn < lockOf(args).oldest),
      findsPlace: (args) => freePlace(args) !== undefined,
      isWaiter: (args) => rankAsWaiter(args) > 0,
      isUnowned: (args) => isUnowned(lockOf(args)),
      firstWaiterFits: (args) => {
        const { waiters, barred } = lockOf(args);
        return waiters.length > 0 && !barred.includes(waiters[0].mode);
      },
    },
    actions: {
      grant: assign((args) => answer(args, 'granted', 0, granting(admitting(args), args.event))),
      denyAtOnce: assign((args) => answer(args, 'aborted', 0, denying(args))),
      denyForRoom: assign((args) => answer(args, 'aborted', lockOf(args).waiters.length + probeLimit, denying(args))),
      enqueue: assign((args) => {
        const { position, probes } = freePlace(args) as { position: number; probes: number };
        const lock = admitting(args);
        const waiters = [...lock.waiters, { txn: args.event.txn, mode: args.event.mode, position }];
        return answer(args, 'waiting', lock.waiters.length + probes + 1, { ...lock, waiters });
      }),
      withdraw: assign((args) =>
        answer(args, 'released', rankAsWaiter(args) + 1, without(lockOf(args), args.event.txn)),
      ),
      release: assign((args) => {
        const searched = args.event.type === 'abortRelease' ? lockOf(args).waiters.length : 0;
        return answer(args, 'released', searched, without(lockOf(args), args.event.txn));
      }),
      grantFirstWaiter: assign((args) => {
        const { locks, expected } = args.context;
        const { entry } = args.event;
        const [{ txn, mode }, ...waiters] = lockOf(args).waiters;
        const cycles = expected[expected.length - 1].cycles + 2 * tableCycles + 1;
        return {
          locks: locks.with(entry, granting({ ...lockOf(args), waiters }, { txn, mode })),
          expected: [...expected, { kind: 'granted' as const, txn, entry, mode, cycles }],
        };
      }),
    },
  }).createMachine({
    id: 'lockManagerSpec',
    context: { locks: Array.from({ length: config.tableEntries }, () => UNUSED), expected: [] },
    initial: 'ready',
    states: {
      ready: {
        on: {
          get: [
            { guard: 'mayHaveIt', actions: 'grant' },
            { guard: 'mayNotWait', actions: 'denyAtOnce' },
            { guard: 'findsPlace', actions: 'enqueue' },
            { actions: 'denyForRoom' },
          ],
          release: { target: 'released', actions: 'release' },
          abortRelease: [
            { guard: 'isWaiter', actions: 'withdraw' },
            { target: 'released', actions: 'release' },
          ],
        },
      },
      released: { always: [{ guard: 'isUnowned', target: 'handingOn' }, { target: 'ready' }] },
      handingOn: { always: [{ guard: 'firstWaiterFits', actions: 'grantFirstWaiter' }, { target: 'ready' }] },
    },
  });

  return {
    machine,
    events: (_, { locks }) => requestsTo(locks, config, clients),
    key: ({ locks }) => JSON.stringify(locks),
  };
}

function requestsTo(locks: readonly Lock[], { policy }: LockManagerConfig, clients: Clients): LockEvent[] {
  const mayGet = locks.flatMap(claimsOn).length < clients.mostOpen;
  return locks.flatMap((lock, entry) => {
    const claims = claimsOn(lock);
    const strangers = Array.from({ length: mayGet ? clients.txns : 0 }, (_, n) => n + 1).filter(
      (txn) => !claims.some((claim) => claim.txn === txn),
    );
    // Only ages tell newcomers apart.
    const askers = POLICY_RULES[policy].byAge ? strangers : strangers.slice(0, 1);
    return [
      ...askers.flatMap((txn) => clients.modes.map((mode): LockEvent => ({ type: 'get', txn, entry, mode }))),
      ...lock.holders.map(({ txn, mode }): LockEvent => ({ type: 'release', txn, entry, mode })),
      ...claims.map(({ txn, mode }): LockEvent => ({ type: 'abortRelease', txn, entry, mode })),
    ];
  });
}
