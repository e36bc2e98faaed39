import { compatible, join, Mode } from '../../protocol/modes.js';
import type { Key } from '../../protocol/transaction.js';
import type { Attempt, ContendedGet, Keys } from '../tracking/transaction-log.js';
import type { Cause, DenialKind } from './causes.js';

/** An attempt that has met a contended entry. */
export class Contender {
  /** Its Gets that are in a wait queue now. */
  waits: Claim[] = [];
  /** The wait that was last ended by a grant, and the cycle of that. */
  lastServed: { readonly wait: Claim; readonly cycle: number } | undefined = undefined;
  /** A server's timer can run out while a wound is on its way. Only the first of the two aborts counts. */
  hasAborted = false;
  /** Its first Get that was denied, or its first wound. From then on it will leave by itself, whatever it waits for. */
  denial: { readonly cause: Cause; readonly kind: DenialKind; readonly by?: Attempt } | undefined = undefined;

  constructor(readonly attempt: Attempt) {}
}

/** One attempt's Get at a contended entry: as an owner, a waiter, or denied. */
export class Claim implements ContendedGet {
  /** Why it was not granted at once, and when that was. */
  cause: Cause = 'trueConflict';
  since = 0;
  /** As an owner: when it was granted ahead of waiters, if it was. */
  passedAt = -1;
  /** As a waiter: since when only owners who have passed it keep it waiting. */
  starvedSince: number | undefined = undefined;
  /** What a search of the waits-for graph has found this wait to be part of. */
  stuck: 'deadlock' | 'behindDeadlock' | undefined = undefined;
  /** Its deadlock has waits on several nodes, so that no one node could see it. */
  acrossNodes = false;
  /** As an upgrade: whether another upgrade waited at the same entry at the same time. */
  metUpgrade = false;
  denial: DenialKind | undefined = undefined;
  blockers: ContendedGet[] | undefined = undefined;

  constructor(
    readonly contender: Contender,
    readonly entry: ContendedEntry,
    /** Its position in the slot's list. Only on the `cpu` platform has an attempt two claims at one entry. */
    readonly index: number,
    readonly mode: Mode,
    /** Set for an upgrade, whose attempt also has a second claim at this entry, as an owner. */
    readonly upgrade?: true,
  ) {}

  get row(): number {
    return this.attempt.rowOf(this);
  }

  get attempt(): Attempt {
    return this.contender.attempt;
  }

  get keys(): Keys {
    return this.attempt.log.keysUnder(this.index, this.mode);
  }
}

/** A multiset of modes. Unlike an entry's mode, its join falls again when a mode leaves. */
class ModeBag {
  size = 0;
  private readonly counts = [0, 0, 0, 0, 0, 0, 0, 0];

  change(mode: Mode, by: 1 | -1): void {
    this.counts[mode] += by;
    this.size += by;
  }

  conflictsWith(mode: Mode): boolean {
    const { counts } = this;
    for (let held = 0; held < counts.length; held++)
      if (counts[held] > 0 && !compatible(mode, held as Mode)) return true;
    return false;
  }
}

/** Why a Get is held up, on which of its keys, and in a false conflict by which other key. */
export interface Explanation {
  readonly cause: Cause;
  readonly key: Key;
  readonly otherKey?: Key;
}

/** What a table entry would know if it had tags and a list of its owners. */
export class ContendedEntry {
  /** The mode that the hardware's entry holds. */
  mode: Mode = Mode.NL;
  readonly owners = new Map<Contender, Claim>();
  /** Denied Gets, which the hardware counts as owners until their Releases come. */
  readonly denied = new Set<Claim>();
  readonly queue: Claim[] = [];
  /** The Get that joined the queue last. Any wound at this entry is attributed to it. */
  latestWait: Claim | undefined = undefined;
  private readonly held = new ModeBag();
  private readonly heldByKey = new Map<Key, ModeBag>();

  /** With `modeFalls`, as at a server of the baseline, a waiter need not wait for owners that it is compatible with. */
  constructor(
    readonly node = 0,
    readonly modeFalls = false,
  ) {}

  /** The owners that must leave before these waiters are granted. */
  ownersAgainst(waiters: readonly Claim[]): Claim[] {
    const owners = [...this.owners.values()].filter(
      (owner) => !waiters.every(({ upgrade, contender }) => upgrade && contender === owner.contender),
    );
    return this.modeFalls
      ? owners.filter((owner) => waiters.some(({ mode }) => !compatible(mode, owner.mode)))
      : owners;
  }

  get isIdle(): boolean {
    return this.owners.size + this.denied.size + this.queue.length === 0;
  }

  /** All who stand in the way of a new waiter. A Lock Agent pops waiters only when no owner is left, whatever its mode. */
  blockers(get: Claim, rank: number): Claim[] {
    const ahead = this.queue.slice(0, rank);
    return [...this.ownersAgainst([...ahead, get]), ...this.denied, ...ahead];
  }

  /** How many waiters go before a new one. */
  rankOf({ upgrade, attempt }: Claim, byAge: boolean): number {
    if (upgrade) return 0;
    return this.queue.filter((waiter) => !byAge || waiter.upgrade || waiter.attempt.log.age < attempt.log.age).length;
  }

  waiterOf(contender: Contender, index: number): Claim | undefined {
    return contender.waits.find((wait) => wait.entry === this && wait.index === index);
  }

  grant(claim: Claim): void {
    if (claim.upgrade) this.count(this.owners.get(claim.contender) as Claim, -1);
    this.owners.set(claim.contender, claim);
    this.count(claim, 1);
  }

  enqueue(claim: Claim, rank: number): void {
    const [head] = this.queue;
    if (claim.upgrade && head?.upgrade) claim.metUpgrade = head.metUpgrade = true;
    this.latestWait = claim;
    this.queue.splice(rank, 0, claim);
    claim.contender.waits.push(claim);
  }

  /** Takes an attempt's waiter out of the queue, as a grant or an abort does. */
  dequeue(contender: Contender, index: number): Claim {
    const position = this.queue.findIndex((waiter) => waiter.contender === contender && waiter.index === index);
    const [claim] = this.queue.splice(position, 1);
    contender.waits = contender.waits.filter((wait) => wait !== claim);
    return claim;
  }

  /** Returns false where the attempt is not counted as an owner, and so is a waiter. */
  release(contender: Contender, index: number): boolean {
    const claim = this.owners.get(contender);
    if (claim?.index !== index) {
      for (const denied of this.denied) {
        if (denied.contender === contender && denied.index === index) return this.denied.delete(denied);
      }
      return false;
    }
    this.count(claim, -1);
    return this.owners.delete(contender);
  }

  /** Marks waiters that only later Gets hold up. Owners are in grant order, so if the first passed a waiter, all did. */
  markStarved(cycle: number): void {
    const [first] = this.owners.values();
    for (const waiter of this.queue) {
      if (!first || waiter.since > first.passedAt) return;
      waiter.starvedSince ??= cycle;
    }
  }

  /** What an upgrade's own attempt holds is not in its way. */
  explain(claim: Claim): Explanation {
    const own = claim.upgrade && this.owners.get(claim.contender);
    if (own) this.count(own, -1);
    const explanation = this.explainAmongOthers(claim);
    if (own) this.count(own, 1);
    return explanation;
  }

  private explainAmongOthers({ mode, keys }: Claim): Explanation {
    const shared = keys.find((wanted) => this.heldByKey.get(wanted.key)?.conflictsWith(wanted.mode));
    if (shared) return { cause: 'trueConflict', key: shared.key };
    if (this.held.conflictsWith(mode)) return { cause: 'falseConflict', ...this.collision(keys) };
    const { key } = keys[0];
    if (compatible(mode, this.mode)) return { cause: 'queueOrder', key };
    return { cause: this.held.size > 0 ? 'staleMode' : 'deniedOwner', key };
  }

  /** Whether wait-die would let a Get of this age wait, if the entry forgot the ages of those who have left. */
  allYoungerThan(age: number): boolean {
    for (const owner of this.owners.keys()) if (owner.attempt.log.age < age) return false;
    return this.queue.every((waiter) => waiter.contender.attempt.log.age > age);
  }

  /** The queue in the groups that will be granted together: each goes on from the head until a waiter conflicts. */
  groups(includes: (contender: Contender) => boolean): Claim[][] {
    const groups: Claim[][] = [];
    let joined: Mode = Mode.NL;
    for (const waiter of this.queue) {
      if (!includes(waiter.contender)) continue;
      if (groups.length > 0 && !groups[groups.length - 1][0].upgrade && compatible(waiter.mode, joined)) {
        groups[groups.length - 1].push(waiter);
        joined = join(joined, waiter.mode);
      } else {
        groups.push([waiter]);
        joined = waiter.mode;
      }
    }
    return groups;
  }

  private collision(keys: Keys): { key: Key; otherKey: Key } {
    for (const [otherKey, modes] of this.heldByKey) {
      const wanted = keys.find(({ mode }) => modes.conflictsWith(mode));
      if (wanted) return { key: wanted.key, otherKey };
    }
    throw new Error('Two locks conflict, but none of their keys do.');
  }

  private count({ mode, keys }: Claim, by: 1 | -1): void {
    this.held.change(mode, by);
    for (const { key, mode: keyMode } of keys) {
      const known = this.heldByKey.get(key);
      const modes = known ?? new ModeBag();
      modes.change(keyMode, by);
      if (modes.size === 0) this.heldByKey.delete(key);
      else if (!known) this.heldByKey.set(key, modes);
    }
  }
}
