import type { ClientMemory } from '../../memory/client-memory.js';
import { absorb } from '../../protocol/hash.js';
import { networkTiming } from '../../protocol/network.js';
import type { Settings } from '../../protocol/settings.js';
import { baselineTiming } from '../../protocol/timing.js';

interface DataPattern {
  /** The transaction's type, as the published traces name it. */
  readonly type?: string;
  /** Reads and writes at the server of the client's own warehouse. */
  readonly atHome: number;
  /** Chances to read at a server that is drawn from all. */
  readonly anywhere?: number;
  /** Whether a transaction that needs a vote also writes once at each of its other servers. */
  readonly atOtherServers?: true;
}

/** The baseline's accesses depend on the type of a transaction, not on its locks. The first is for all other types. */
const PATTERNS: readonly DataPattern[] = [
  { atHome: 1 },
  { type: 'neword', atHome: 2, atOtherServers: true },
  { type: 'payment', atHome: 2 },
  { type: 'ordstat', atHome: 2, anywhere: 1 },
  { type: 'delivery', atHome: 2 },
  { type: 'slev', atHome: 20, anywhere: 20 },
];

/** The baseline takes all chances but one in so many. */
const SKIPS_ONE_IN = 10;

export const dataPatternOf = (type: string | undefined): number =>
  Math.max(
    0,
    PATTERNS.findIndex((pattern) => pattern.type === type),
  );

/**
 * How long a client on this node takes over the data of its transaction. The accesses are one-sided, so no server takes
 * part. A read waits for the network both ways, and a write does not wait. A hash of the age stands for `rand()`.
 */
export function dataLayer(settings: Settings, node: number): (txn: ClientMemory) => number {
  const { dataCycles, sendDelayCycles } = baselineTiming(settings);
  const remoteReadCycles = sendDelayCycles + 2 * networkTiming(settings).latencyCycles;
  return (txn) => {
    const { atHome, anywhere = 0, atOtherServers } = PATTERNS[txn.dataPattern];
    let cycles = atHome * dataCycles;
    for (let chance = 0; chance < anywhere; chance++) {
      const draw = absorb(absorb(0, txn.age | 0), chance) >>> 1;
      if (draw % SKIPS_ONE_IN === 0) continue;
      cycles += dataCycles + (Math.floor(draw / SKIPS_ONE_IN) % settings.nodes === node ? 0 : remoteReadCycles);
    }
    if (!atOtherServers || txn.voters.length < 2) return cycles;
    const remoteServers = txn.servers.filter((lock) => txn.nodeOfLock(lock) !== node).length;
    return cycles + (txn.servers.length - 1) * dataCycles + remoteServers * sendDelayCycles;
  };
}
