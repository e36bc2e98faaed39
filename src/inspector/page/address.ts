import { type Moment, OWN_RUN, type TxnRef } from '../api.js';
import { queryText } from './ask.js';
import { openingAddress } from './file.js';

export type TxnPlace = Omit<TxnRef, 'id'>;

const DETAILS = ['statechart', 'transaction', 'cluster', 'report'] as const;
const OVERVIEWS = ['timeline', 'locks'] as const;

/** What the part of the URL after `#` holds, so that a view survives a reload and can be passed on. */
export interface Address {
  readonly run: string;
  /** Absent: where the run is best first seen. */
  readonly moment?: Moment;
  /** `FOLLOW`: whichever moved last. Absent: the first slot. */
  readonly actor?: string;
  readonly txn?: TxnPlace;
  /** The tabs that are open. */
  readonly detail?: (typeof DETAILS)[number];
  readonly overview?: (typeof OVERVIEWS)[number];
}

export const FOLLOW = 'latest';

export const txnKey = ({ agent, slot, begin }: TxnPlace): string => `${agent}.${slot}.${begin}`;

export function readAddress(): Address {
  const query = new URLSearchParams(location.hash.slice(1) || openingAddress);
  const whole = (name: string): number => Number(query.get(name)?.match(/^\d{1,15}$/)?.[0] ?? 0);
  const txn = query
    .get('txn')
    ?.match(/^(\d+)\.(\d+)\.(\d+)$/)
    ?.map(Number);
  return {
    run: query.get('run') ?? OWN_RUN,
    moment: query.has('cycle') ? { cycle: whole('cycle') } : query.has('step') ? { step: whole('step') } : undefined,
    actor: query.get('actor') ?? undefined,
    txn: txn && { agent: txn[1], slot: txn[2], begin: txn[3] },
    detail: DETAILS.find((tab) => tab === query.get('detail')),
    overview: OVERVIEWS.find((tab) => tab === query.get('overview')),
  };
}

export const addressText = ({ run, moment, actor, txn, ...tabs }: Address): string =>
  queryText({ run, ...moment, actor, txn: txn && txnKey(txn), ...tabs });
