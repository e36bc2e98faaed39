import type { LockAgentRegisters } from '../../machines/lock-agent.js';
import { NO_WAITER } from '../../memory/wait-queue.js';
import { compatible, Mode } from '../../protocol/modes.js';
import { type Fault, providing, rewiring } from './fault.js';

type Args = { context: LockAgentRegisters };

export const LOCK_AGENT_FAULTS: readonly Fault[] = [
  {
    name: 'group-mode-overwritten',
    what: "a grant sets the entry to the request's mode, not to the join",
    tryFirst: 'paths',
    machines: providing('lockAgent', ({ table }) => ({
      actions: {
        addOwner: ({ context: { entry, request } }: Args) =>
          table.write(entry, request.mode, table.owners(entry) + 1, table.head(entry)),
      },
    })),
  },
  {
    name: 'denied-not-counted',
    what: "a denied Get is not counted, so its Release takes another's count",
    tryFirst: 'exhaustive',
    machines: providing('lockAgent', () => ({ actions: { countDeniedAsOwner: () => {} } })),
  },
  {
    name: 'crossed-grant-kept',
    what: 'an aborting Release that finds no waiter of its own frees nothing',
    tryFirst: 'exhaustive',
    machines: providing('lockAgent', ({ table }) => ({
      actions: {
        removeOwner: ({ context: { entry, request } }: Args) => {
          if (request.kind === 'release') table.removeOwner(entry);
        },
      },
    })),
  },
  {
    name: 'owner-count-too-small',
    what: 'the owner count stops at 2',
    tryFirst: 'paths',
    machines: providing('lockAgent', ({ table }) => ({
      actions: {
        addOwner: ({ context: { entry, request } }: Args) => {
          table.addOwner(entry, request.mode);
          if (table.owners(entry) > 2) table.removeOwner(entry);
        },
      },
    })),
  },
  {
    name: 'wrong-compatibility-cell',
    what: 'IX is granted on an entry held in S',
    tryFirst: 'random',
    machines: providing('lockAgent', ({ table, policy }) => ({
      guards: {
        isGrantableGet: ({ context: { entry, request } }: Args) =>
          request.kind === 'get' &&
          (compatible(request.mode, table.mode(entry)) || (request.mode === Mode.IX && table.mode(entry) === Mode.S)) &&
          (policy.passesWaiters || !table.hasWaiters(entry)),
      },
    })),
  },
  {
    name: 'lost-pop',
    what: 'the last owner leaves and no waiter is granted',
    tryFirst: 'exhaustive',
    machines: providing('lockAgent', () => ({ guards: { canPopWaiter: () => false } })),
  },
  {
    name: 'single-pop',
    what: 'only the first of several compatible waiters is granted',
    tryFirst: 'paths',
    machines: providing('lockAgent', ({ table }) => ({
      guards: { canPopWaiter: ({ context: { entry } }: Args) => table.hasWaiters(entry) && table.owners(entry) === 0 },
    })),
  },
  {
    name: 'unlink-drops-tail',
    what: 'deleting a waiter cuts off those behind it',
    tryFirst: 'paths',
    machines: providing('lockAgent', ({ table, waiters }) => ({
      actions: {
        unlinkWaiter: ({ context: { entry, cursor, previous } }: Args) => {
          if (previous === NO_WAITER) table.setHead(entry, waiters.next(cursor));
          else waiters.setNext(previous, NO_WAITER);
          waiters.free(cursor);
        },
      },
    })),
  },
  {
    name: 'endless-probing',
    what: 'the search for a free place never gives up',
    tryFirst: 'random',
    machines: providing('lockAgent', () => ({ guards: { probeLimitReached: () => false } })),
  },
  {
    name: 'slow-queue-access',
    what: 'each access to the wait queue takes one cycle more',
    tryFirst: 'paths',
    machines: providing('lockAgent', ({ clock, tableCycles }) => ({
      actions: { accessWaitQueue: () => clock.work(tableCycles + 1) },
    })),
  },
  {
    name: 'fair-queue-passed',
    what: 'a Get passes waiters under queueOrder=fair',
    tryFirst: 'paths',
    machines: rewiring('lockAgent', ({ policy }) => ({ policy: { ...policy, passesWaiters: !policy.keepsAges } })),
  },
  {
    name: 'no-wait-waits',
    what: 'under no-wait a conflicting Get waits',
    tryFirst: 'exhaustive',
    machines: rewiring('lockAgent', ({ policy }) => ({
      policy: policy.keepsAges ? policy : { ...policy, mayWait: () => true },
    })),
  },
  {
    name: 'younger-waits',
    what: 'under wait-die a younger transaction waits too',
    tryFirst: 'exhaustive',
    machines: rewiring('lockAgent', ({ policy }) => ({
      policy: policy.keepsAges ? { ...policy, mayWait: () => true } : policy,
    })),
  },
];
