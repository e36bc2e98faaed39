import { AddressMap, channelOf, hashKey, lockAgentOf, type Place, placeAt } from '../address.js';
import type { Settings } from '../settings.js';
import type { Key } from '../transaction.js';

/** The number of the lock's server within its node. */
export const serverOf = ({ lockAgents }: Pick<Settings, 'lockAgents'>, place: Place): number =>
  channelOf(place) * lockAgents + lockAgentOf(place);

/** Under `mapping=exact`, an integer key below this is its own entry. Any other key gets this plus a 37-bit hash. */
const EXACT_KEYS = 2 ** 37;
const SECOND_SEED = 0x2545f491;

function exactEntry(key: Key): number {
  if (typeof key === 'number' && key < EXACT_KEYS) return key;
  return EXACT_KEYS + (hashKey(key, SECOND_SEED) >>> 27) * 2 ** 32 + (hashKey(key) >>> 0);
}

const remainder = (key: number | bigint, divisor: number): number =>
  typeof key === 'number' ? key % divisor : Number(key % BigInt(divisor));

const quotient = (key: number | bigint, divisor: number): number | bigint =>
  typeof key === 'number' ? (key - (key % divisor)) / divisor : key / BigInt(divisor);

/** Where the CPU baseline keeps each lock. */
export class ServerMap extends AddressMap {
  placeOf(key: Key): Place {
    const { keysPerPartition, lockAgents } = this;
    const { mapping, tableEntries } = this.settings;
    const byPartition = keysPerPartition !== undefined && typeof key !== 'string';
    if (!byPartition && mapping !== 'exact') return this.placeByAddress(key);
    const node = this.nodeOf(key);
    const server = byPartition
      ? this.serverOfPartition(key, keysPerPartition, node)
      : this.addressOf(key) % (this.channels * lockAgents);
    const entry = mapping === 'exact' ? exactEntry(key) : this.addressOf(key) % tableEntries;
    const upperWord = node | ((entry / 2 ** 24) << 7);
    return placeAt((server / lockAgents) | 0, server % lockAgents, entry, upperWord);
  }

  /** A node deals its partitions to its servers in turn. If servers outnumber them, each is cut into equal key ranges. */
  private serverOfPartition(key: number | bigint, keysPerPartition: number, node: number): number {
    const { nodes } = this;
    const servers = this.channels * this.lockAgents;
    const partitions = Math.max(1, Math.ceil((this.settings.warehouses - node) / nodes));
    const inNode = quotient(quotient(key, keysPerPartition), nodes);
    if (partitions >= servers) return remainder(inNode, servers);
    const partition = remainder(inNode, partitions);
    const first = Math.floor((partition * servers) / partitions);
    const sharers = Math.floor(((partition + 1) * servers) / partitions) - first;
    return first + Math.floor((remainder(key, keysPerPartition) / keysPerPartition) * sharers);
  }
}
