import { MOST_BACKOFF_DOUBLINGS } from '../../machines/retry-policy.js';
import { MODE_BITS, ownerBits } from '../../memory/lock-table.js';
import { isInteractive } from '../../protocol/acquire.js';
import { policyOf } from '../../protocol/policy.js';
import type { Settings } from '../../protocol/settings.js';

/** A 44-bit cycle count, which lasts 19 hours at 250 MHz, and the number of the agent. */
const AGE_BITS = 48;
/** Like the owner count, these are as wide as the largest design needs. */
const AGENT_BITS = 4;
const SLOT_BITS = 6;
const VALID_BIT = 1;
const WOUNDED_BIT = 1;
const BEAT_BITS = 512;
const LOCKS_PER_BEAT = 8;
/** An AXI burst is at most 4 KB. */
const BEATS_PER_BURST = 64;
/** One beat of data, an address in 16 GB of HBM, and whether it writes. */
const ACCESS_BITS = BEAT_BITS + 34 + 1;

/** The storage of a design, in bits over all its agents. */
export interface Storage {
  /** The lock tables, the wait queues and any lists of owners together. */
  readonly tableBits: number;
  readonly lockTableBits: number;
  readonly waitQueueBits: number;
  /** What the variants add. Whatever of it a Lock Agent holds is also a part of `tableBits`. */
  readonly variantBits: Readonly<
    Record<'ages' | 'outstandingAccesses' | 'burstBuffer' | 'retryCounters' | 'ownerLists' | 'upgradeFlags', number>
  >;
}

/** The width of a field that tells this many values apart. */
const bitsFor = (values: number): number => Math.ceil(Math.log2(values));

function retryBitsPerSlot({ retries, backoffCycles }: Settings): number {
  if (retries === 0) return 0;
  return bitsFor(retries + 1) + bitsFor(backoffCycles + 1) + Math.min(retries - 1, MOST_BACKOFF_DOUBLINGS);
}

/** Each entry has a head pointer, and the Lock Agents together have a place for every lock that a node's slots hold. */
function ownerListBits(settings: Settings, bitsOfOwner: number): number {
  const tables = settings.channels * settings.lockAgents;
  const places = Math.ceil((settings.txnAgents * settings.slots * settings.maxLocksPerTxn) / tables);
  const pointerBits = VALID_BIT + bitsFor(places);
  return tables * (settings.tableEntries * pointerBits + places * (bitsOfOwner + WOUNDED_BIT + pointerBits));
}

export function storageOf(settings: Settings): Storage {
  const { nodes, channels, lockAgents, txnAgents, slots, tableEntries, waitQueueEntries, maxLocksPerTxn } = settings;
  const policy = policyOf(settings);
  const tables = channels * lockAgents;
  const places = policy.needsWaitQueue ? waitQueueEntries : 0;
  const pointerBits = places === 0 ? 0 : VALID_BIT + bitsFor(places);
  const ageBits = policy.ages === 'none' ? 0 : AGE_BITS + bitsFor(nodes);
  const [entryAgeBits, waiterAgeBits] = policy.ages === 'each' ? [0, ageBits] : [ageBits, 0];
  const upgradeBit = isInteractive(settings) ? 1 : 0;
  const entryBits = MODE_BITS + ownerBits(nodes) + pointerBits + entryAgeBits;
  const requestBits =
    bitsFor(nodes) + AGENT_BITS + SLOT_BITS + bitsFor(maxLocksPerTxn) + bitsFor(tableEntries) + MODE_BITS;
  const lockTableBits = tables * tableEntries * entryBits;
  const waitQueueBits = tables * places * (VALID_BIT + requestBits + pointerBits + waiterAgeBits + upgradeBit);
  const ownerLists = policy.wounds ? ownerListBits(settings, requestBits + ageBits) : 0;
  const burstBeats = Math.min(BEATS_PER_BURST, Math.ceil(maxLocksPerTxn / LOCKS_PER_BEAT));
  return {
    tableBits: lockTableBits + waitQueueBits + ownerLists,
    lockTableBits,
    waitQueueBits,
    variantBits: {
      ages: tables * (tableEntries * entryAgeBits + places * waiterAgeBits) + txnAgents * slots * ageBits,
      outstandingAccesses: txnAgents * (settings.outstandingAccesses - 1) * ACCESS_BITS,
      burstBuffer: settings.burstLoad ? txnAgents * burstBeats * BEAT_BITS : 0,
      retryCounters: txnAgents * slots * retryBitsPerSlot(settings),
      ownerLists,
      upgradeFlags: tables * places * upgradeBit,
    },
  };
}
