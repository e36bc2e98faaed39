import type { ServerRegisters } from '../../machines/baseline/server.js';
import { compatible } from '../../protocol/modes.js';
import { type Fault, providing } from '../faults/fault.js';

type Args = { context: ServerRegisters };

export const BASELINE_FAULTS: readonly Fault[] = [
  {
    name: 'server-passes-waiter',
    what: "the baseline's server grants a compatible Get while others wait",
    tryFirst: 'paths',
    machines: providing('server', ({ table }) => ({
      guards: {
        isGrantable: ({ context: { request } }: Args) => compatible(request.mode, table.at(request.place).mode),
      },
    })),
  },
  {
    name: 'server-grants-any-waiter',
    what: 'after a release a server grants waiters whatever their modes',
    tryFirst: 'exhaustive',
    machines: providing('server', ({ table }) => ({
      guards: { canGrantWaiter: ({ context }: Args) => table.at(context.request.place).waiters.length > 0 },
    })),
  },
  {
    name: 'end-releases-one-lock',
    what: 'the end of a transaction releases only its first lock at a server',
    tryFirst: 'exhaustive',
    machines: providing('server', () => ({ guards: { holdsMoreLocks: () => false } })),
  },
  {
    name: 'expired-waiter-stays',
    what: 'a waiter that a server has denied stays in the queue',
    tryFirst: 'exhaustive',
    machines: providing('server', () => ({ actions: { removeWaiter: () => {} } })),
  },
  {
    name: 'client-ignores-denial',
    what: "the baseline's client takes a denial for a grant",
    tryFirst: 'exhaustive',
    machines: providing('client', () => ({ guards: { isTimeout: () => false, isDenial: () => false } })),
  },
  {
    name: 'client-skips-vote',
    what: 'a client commits at several servers without a vote',
    tryFirst: 'random',
    machines: providing('client', () => ({ guards: { needsVote: () => false } })),
  },
  {
    name: 'client-takes-first-answer',
    what: 'a client goes on after the first vote or acknowledgement',
    tryFirst: 'paths',
    machines: providing('client', () => ({ guards: { moreAnswersDue: () => false } })),
  },
];
