import { absorb } from './hash.js';
import type { Settings } from './settings.js';
import type { Key } from './transaction.js';

/**
 * Where a lock lives: a signed word with 24 bits of table entry, 4 of Lock Agent and 4 of channel, plus 2^32 times the
 * node. On node 0 it is a small integer, which the JIT does not box. Under `mapping=exact` an entry has 14 more bits,
 * which lie above the node's 7.
 */
export type Place = number;

/** The width of a place's two lowest fields: the channel's number and, above it, the Lock Agent's number. */
export const UNIT_BITS = 4;
export const UNIT_MASK = (1 << UNIT_BITS) - 1;

export const channelOf = (place: Place): number => place & UNIT_MASK;
export const lockAgentOf = (place: Place): number => (place >> UNIT_BITS) & UNIT_MASK;
export const entryOf = (place: Place): number => place >>> 8;
export const upperWordOf = (place: Place): number => ((place - (place | 0)) / 2 ** 32) | 0;
export const nodeIn = (upperWord: number): number => upperWord & 127;
export const nodeOf = (place: Place): number => nodeIn(upperWordOf(place));
export const onNode = (upperWord: number, word: number): Place => (upperWord === 0 ? word : upperWord * 2 ** 32 + word);
/** The entry's number, including the 14 upper bits that only `mapping=exact` uses. */
export const wholeEntryOf = (place: Place): number => (upperWordOf(place) >> 7) * 2 ** 24 + entryOf(place);

export function placeAt(channel: number, lockAgent: number, entry: number, node = 0): Place {
  return onNode(node, (entry << 8) | (lockAgent << 4) | channel);
}

export function hashKey(key: Key, seed = 0): number {
  if (typeof key === 'number') return absorb(absorb(seed, (key / 2 ** 32) | 0), key | 0);
  if (typeof key === 'bigint') return absorb(absorb(seed, Number(key >> 32n) | 0), Number(key & 0xffff_ffffn) | 0);
  let hash = key.length + seed;
  for (let at = 0; at < key.length; at++) hash = absorb(hash, key.charCodeAt(at));
  return hash;
}

/** Maps keys, in their canonical form, to places. Entries carry no tag, so two keys at one place are one lock. */
export abstract class AddressMap {
  protected readonly channels: number;
  protected readonly lockAgents: number;
  private readonly addresses: number;
  private readonly modulo: boolean;
  protected readonly nodes: number;
  protected readonly keysPerPartition: number | undefined;

  constructor(protected readonly settings: Settings) {
    this.channels = settings.channels;
    this.lockAgents = settings.lockAgents;
    this.addresses = settings.channels * settings.lockAgents * settings.tableEntries;
    this.modulo = settings.mapping !== 'hash';
    this.nodes = settings.nodes;
    if (this.nodes > 1 && settings.keysPerPartition === null)
      throw new Error('keysPerPartition is not worked out yet.');
    this.keysPerPartition = typeof settings.keysPerPartition === 'number' ? settings.keysPerPartition : undefined;
  }

  nodeOf(key: Key): number {
    const { nodes, keysPerPartition } = this;
    if (nodes === 1) return 0;
    // The key is hashed once more. Otherwise, under `mapping=hash`, a node would use only some of its addresses.
    if (keysPerPartition === undefined || typeof key === 'string') return (absorb(hashKey(key), 1) >>> 1) % nodes;
    if (typeof key === 'bigint') return Number((key / BigInt(keysPerPartition)) % BigInt(nodes));
    return (((key - (key % keysPerPartition)) / keysPerPartition) % nodes) | 0;
  }

  /** Within the key's node. */
  addressOf(key: Key): number {
    if (!this.modulo || typeof key === 'string') return (hashKey(key) >>> 1) % this.addresses;
    return typeof key === 'number' ? key % this.addresses : Number(key % BigInt(this.addresses));
  }

  abstract placeOf(key: Key): Place;

  protected placeByAddress(key: Key): Place {
    const address = this.addressOf(key) | 0;
    const inChannel = (address / this.channels) | 0;
    const entry = (inChannel / this.lockAgents) | 0;
    return placeAt(address - inChannel * this.channels, inChannel - entry * this.lockAgents, entry, this.nodeOf(key));
  }
}
