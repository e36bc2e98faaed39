import { nodeOf, type Place } from '../protocol/address.js';
import { SlotMemory } from './slot-memory.js';
import type { Step } from './task.js';

/** Tells the servers of all nodes apart. */
export const serverKey = (place: Place): number => (nodeOf(place) << 8) | (place & 255);

const NO_SERVER = -1;

/** What a client of the baseline knows of its transaction. It lists a server by the index of a lock asked for there. */
export class ClientMemory extends SlotMemory {
  /** The servers that this attempt has asked for a lock, and those that it has asked for an X lock. */
  readonly servers: number[] = [];
  readonly voters: number[] = [];
  private lastServer = NO_SERVER;

  constructor(agent: number, node: number) {
    super(agent, 0, { node, twoPhase: false });
  }

  noteAsked(index: number): void {
    this.getsSent++;
    const server = serverKey(this.placeOfLock(index));
    if (server !== this.lastServer) this.include(this.servers, index);
    this.lastServer = server;
    if (this.writesUnder(index) > 0) this.include(this.voters, index);
  }

  /** An upgrade adds no server. Voters matter only at the commit, so a lock's first Get can already add its voter. */
  noteStep({ kind, index }: Step): void {
    this.stepsTaken++;
    if (kind === 'get') this.noteAsked(index);
  }

  override clearCounters(): void {
    super.clearCounters();
    this.servers.length = this.voters.length = 0;
    this.lastServer = NO_SERVER;
  }

  private include(servers: number[], index: number): void {
    const server = serverKey(this.placeOfLock(index));
    for (const known of servers) if (serverKey(this.placeOfLock(known)) === server) return;
    servers.push(index);
  }
}
