import { nodeOf } from '../../protocol/address.js';
import type { Request, Response } from '../../protocol/messages.js';
import { type Fault, providing } from './fault.js';

type Serving = { context: { request: Request } };
type Receiving = { context: { response: Response } };

/** Of wounds, upgrades and asking stepwise. */
export const LOCKING_FAULTS: readonly Fault[] = [
  {
    name: 'wound-never-sent',
    what: 'under wound-wait a waiter wounds nobody',
    tryFirst: 'exhaustive',
    machines: providing('woundingLockAgent', () => ({ guards: { atOwnerToWound: () => false } })),
  },
  {
    name: 'waiters-not-by-age',
    what: 'under wound-wait an older Get waits behind younger ones',
    tryFirst: 'paths',
    machines: providing('woundingLockAgent', () => ({
      guards: { atYoungerWaiter: () => false, goesFirstAndFits: () => false },
    })),
  },
  {
    name: 'owner-stays-listed',
    what: "a Release leaves its owner in the list, so a wound can reach the slot's next transaction",
    tryFirst: 'exhaustive',
    machines: providing('woundingLockAgent', () => ({ actions: { unlistOwner: () => {} } })),
  },
  {
    name: 'late-wound-aborts',
    what: 'a wound that crosses the commit makes the transaction count as aborted',
    tryFirst: 'exhaustive',
    machines: providing('woundReceiver', ({ slots }) => ({
      actions: {
        countWound: ({ context }: Receiving) => Object.assign(slots[context.response.slot], { abortCause: 'denied' }),
      },
    })),
  },
  {
    name: 'remote-wound-ignored',
    what: 'a wound from node 1 does not abort its transaction',
    tryFirst: 'exhaustive',
    machines: providing('woundReceiver', ({ signals }) => ({
      actions: {
        signalDenied: ({ context: { response } }: Receiving) => {
          if (response.kind !== 'wounded' || nodeOf(response.place) !== 1) signals.raise(response.slot, 'denied');
        },
      },
    })),
  },
  {
    name: 'upgrade-passes-owners',
    what: 'an upgrade is granted although others own the lock',
    tryFirst: 'exhaustive',
    machines: providing('upgradingLockAgent', () => ({
      guards: { isGrantableUpgrade: ({ context }: Serving) => context.request.upgrade === true },
    })),
  },
  {
    name: 'upgrade-never-granted',
    what: 'an upgrade goes on waiting when the other owners have left',
    tryFirst: 'exhaustive',
    machines: providing('upgradingLockAgent', () => ({ guards: { canPopUpgrade: () => false } })),
  },
  {
    name: 'aborted-upgrade-keeps-lock',
    what: "an abort frees its upgrade's place in the queue, but not the lock",
    tryFirst: 'paths',
    machines: providing('upgradingLockAgent', () => ({ guards: { isOwnUpgrade: () => false } })),
  },
  {
    name: 'next-get-before-grant',
    what: 'a transaction that asks stepwise does not await its grant',
    tryFirst: 'exhaustive',
    machines: providing('stepwiseSender', ({ signals }) => ({
      actions: {
        signalEnded: ({ context: { slot } }: { context: { slot: number } }) => {
          signals.raise(slot, 'getsEnded');
          signals.raise(slot, 'allGranted');
        },
      },
    })),
  },
  {
    name: 'server-never-wounds',
    what: "under wound-wait the baseline's server wounds nobody",
    tryFirst: 'exhaustive',
    machines: providing('woundingServer', () => ({ guards: { hasOwnerToWound: () => false } })),
  },
  {
    name: 'end-leaves-waiter',
    what: 'the End of a wounded client does not take back its waiting Get',
    tryFirst: 'exhaustive',
    machines: providing('woundingServer', () => ({ guards: { endsWhileWaiting: () => false } })),
  },
  {
    name: 'late-wound-acknowledges',
    what: 'a client takes a wound or a grant that crosses its End for the acknowledgement',
    tryFirst: 'exhaustive',
    machines: providing('woundableClient', () => ({ guards: { crossedEnd: () => false } })),
  },
  {
    name: 'server-upgrade-waits-last',
    what: "at the baseline's server an upgrade waits behind the other waiters",
    tryFirst: 'paths',
    machines: providing('upgradingServer', () => ({ guards: { isUpgradeThatMayWait: () => false } })),
  },
];
