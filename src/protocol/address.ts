import { absorb } from './hash.js';
import type { Settings } from './settings.js';
import type { Key } from './transaction.js';

/**
 * Where a lock lives: a signed word with 24 bits of table entry, 4 of Lock Agent and 4 of channel, plus 2^32 times the
 * node. On node 0 it is a small integer, which the JIT does not box.
 */
export type Place = number;

export const channelOf = (place: Place): number => place & 15;
export const lockAgentOf = (place: Place): number => (place >> 4) & 15;
export const entryOf = (place: Place): number => place >>> 8;
export const nodeOf = (place: Place): number => ((place - (place | 0)) / 2 ** 32) | 0;
export const onNode = (node: number, word: number): Place => (node === 0 ? word : node * 2 ** 32 + word);

export function placeAt(channel: number, lockAgent: number, entry: number, node = 0): Place {
  return onNode(node, (entry << 8) | (lockAgent << 4) | channel);
}

function hashKey(key: Key): number {
  if (typeof key === 'number') return absorb(absorb(0, (key / 2 ** 32) | 0), key | 0);
  if (typeof key === 'bigint') return absorb(absorb(0, Number(key >> 32n) | 0), Number(key & 0xffff_ffffn) | 0);
  let hash = key.length;
  for (let at = 0; at < key.length; at++) hash = absorb(hash, key.charCodeAt(at));
  return hash;
}

/** Maps keys, in their canonical form, to places. Entries carry no tag, so two keys at one place are one lock. */
export class AddressMap {
  private readonly channels: number;
  private readonly lockAgents: number;
  private readonly addresses: number;
  private readonly modulo: boolean;
  private readonly nodes: number;
  private readonly keysPerPartition: number | undefined;

  constructor(
    settings: Pick<Settings, 'channels' | 'lockAgents' | 'tableEntries' | 'mapping' | 'nodes' | 'keysPerPartition'>,
  ) {
    this.channels = settings.channels;
    this.lockAgents = settings.lockAgents;
    this.addresses = settings.channels * settings.lockAgents * settings.tableEntries;
    this.modulo = settings.mapping === 'modulo';
    this.nodes = settings.nodes;
    if (this.nodes > 1 && settings.keysPerPartition === null)
      throw new Error('keysPerPartition is not worked out yet.');
    this.keysPerPartition = typeof settings.keysPerPartition === 'number' ? settings.keysPerPartition : undefined;
  }

  nodeOf(key: Key): number {
    const { nodes, keysPerPartition } = this;
    if (nodes === 1) return 0;
    // One more round of the hash, or with `mapping=hash` a node would use only some of its addresses.
    if (keysPerPartition === undefined || typeof key === 'string') return (absorb(hashKey(key), 1) >>> 1) % nodes;
    if (typeof key === 'bigint') return Number((key / BigInt(keysPerPartition)) % BigInt(nodes));
    return (((key - (key % keysPerPartition)) / keysPerPartition) % nodes) | 0;
  }

  /** Within the key's node. */
  addressOf(key: Key): number {
    if (!this.modulo || typeof key === 'string') return (hashKey(key) >>> 1) % this.addresses;
    return typeof key === 'number' ? key % this.addresses : Number(key % BigInt(this.addresses));
  }

  placeOf(key: Key): Place {
    const address = this.addressOf(key) | 0;
    const inChannel = (address / this.channels) | 0;
    const entry = (inChannel / this.lockAgents) | 0;
    return placeAt(address - inChannel * this.channels, inChannel - entry * this.lockAgents, entry, this.nodeOf(key));
  }
}
