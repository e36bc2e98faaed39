import { nodeIn, onNode, type Place } from '../protocol/address.js';
import type { AbortCause } from '../protocol/life-cycle.js';
import {
  asUpgrade,
  type CommitRequest,
  createCommitRequest,
  createRequest,
  type Message,
  type Request,
  type RequestKind,
} from '../protocol/messages.js';
import type { Mode } from '../protocol/modes.js';
import { modeIn, readsIn, type Step, stepIn, WORDS_PER_LOCK, writesIn } from './task.js';

const FIRST_CAPACITY = 16;
const NONE: readonly never[] = [];
const NO_STEPS: Int32Array = new Int32Array(0);

/** Where a slot is among several nodes. */
export interface Home {
  readonly node: number;
  readonly twoPhase: boolean;
}

/** One transaction register: the list of locks, the commit buffer, and the counters that the stages share. */
export class SlotMemory {
  lockCount = 0;
  age = 0;
  /** From the task's header, for the status registers only. */
  type = 0;
  requests = 0;
  arrivedAt = 0;
  /** Only a client of the baseline reads it. */
  dataPattern = 0;
  getsSent = 0;
  grants = 0;
  releases = 0;
  accessCount = 0;
  abortCause: AbortCause | null = null;
  /** Whether this attempt has taken a wound. */
  wounded = false;
  /** If the transaction asks stepwise, how many steps this attempt has taken. Unlike `getsSent`, this counts upgrades. */
  stepsTaken = 0;
  /** One list for each other node that must vote. For each item written on that node, it holds the index of its lock. */
  participants: readonly (readonly number[])[] = NONE;
  preparesSent = 0;
  votes = 0;
  private firstUngranted = 0;
  private locks: Int32Array = new Int32Array(0);
  private steps = NO_STEPS;
  private isGranted = new Uint8Array(FIRST_CAPACITY);
  /** One word an access: the lock's index, and in the lowest bit whether it writes. */
  private commitBuffer = new Int32Array(FIRST_CAPACITY);

  constructor(
    readonly agent: number,
    readonly slot: number,
    private readonly home: Home = { node: 0, twoPhase: false },
  ) {}

  load(locks: Int32Array, age: number, steps: Int32Array = NO_STEPS): void {
    this.locks = locks;
    this.steps = steps;
    this.lockCount = locks.length / WORDS_PER_LOCK;
    this.age = age;
    if (this.isGranted.length <= this.lockCount) this.isGranted = new Uint8Array(2 * this.lockCount);
    if (this.home.twoPhase) this.participants = this.findParticipants();
  }

  nodeOfLock(index: number): number {
    return nodeIn(this.locks[index * WORDS_PER_LOCK + 2]);
  }

  placeOfLock(index: number): Place {
    return onNode(this.locks[index * WORDS_PER_LOCK + 2], this.locks[index * WORDS_PER_LOCK]);
  }

  /** How many data items the lock covers that are read. */
  readsUnder(index: number): number {
    return readsIn(this.locks[index * WORDS_PER_LOCK + 1]);
  }

  writesUnder(index: number): number {
    return writesIn(this.locks[index * WORDS_PER_LOCK + 1]);
  }

  /** Makes the slot ready for another attempt, or for another transaction. */
  clearCounters(): void {
    this.isGranted.fill(0, 0, this.lockCount);
    this.getsSent = this.grants = this.releases = this.accessCount = this.firstUngranted = 0;
    this.preparesSent = this.votes = this.stepsTaken = 0;
    this.abortCause = null;
    this.wounded = false;
  }

  request(kind: RequestKind, index: number): Request {
    const { agent, slot, age, locks } = this;
    const node = this.nodeOfLock(index);
    const place = this.placeOfLock(index);
    const word = locks[index * WORDS_PER_LOCK + 1];
    const items = node === this.home.node ? 0 : this.remoteItems(kind, word);
    const mode = kind === 'abortRelease' ? this.modeAsked(index) : modeIn(word);
    return { type: 'request', kind, agent, slot, index, place, mode, age, arrivesAt: 0, items };
  }

  stepsLeft(): number {
    return this.steps.length - this.stepsTaken;
  }

  nextStep(): Step {
    return stepIn(this.steps[this.stepsTaken]);
  }

  /** Whether the step is the last Get for its lock. The data is accessed under that one. */
  completesLock({ index, mode }: Step): boolean {
    return mode === modeIn(this.locks[index * WORDS_PER_LOCK + 1]);
  }

  getFor(step: Step): Request {
    const whole = this.request('get', step.index);
    const get = this.completesLock(step) ? whole : createRequest('get', { ...whole, mode: step.mode }, this.age);
    return step.kind === 'upgrade' ? asUpgrade(get) : get;
  }

  commitRequest(kind: CommitRequest['kind'], participant: number): CommitRequest {
    const writes = this.participants[participant];
    return createCommitRequest(kind, this.request('release', writes[0]), kind === 'prepare' ? writes : NONE);
  }

  /** Whether a grant would be out of order: an earlier Get of the transaction is still without one. */
  isOutOfOrder(index: number): boolean {
    return index > this.firstUngranted;
  }

  /** Whether a response is a grant or a Released, and not the last of its kind that the slot now waits for. */
  awaitsAnotherAfter(kind: Message['kind']): boolean {
    if (kind === 'released') return this.releases + 1 < this.getsSent;
    const asksAtOnce = this.stepsTaken === 0;
    return kind === 'granted' && asksAtOnce && this.grants + 1 < this.lockCount && this.releases < this.getsSent;
  }

  /** Returns whether the grant is out of order. */
  countGrant(index: number): boolean {
    const outOfOrder = this.isOutOfOrder(index);
    this.grants++;
    this.isGranted[index] = 1;
    while (this.isGranted[this.firstUngranted] === 1) this.firstUngranted++;
    return outOfOrder;
  }

  /** Adds a lock's accesses to the commit buffer, unless the lock is on another node, whose Remote Agent makes them. */
  bufferAccesses(index: number): void {
    if (this.nodeOfLock(index) !== this.home.node) return;
    const word = this.locks[index * WORDS_PER_LOCK + 1];
    for (let left = readsIn(word); left > 0; left--) this.buffer(index << 1);
    for (let left = writesIn(word); left > 0; left--) this.buffer((index << 1) | 1);
  }

  lockOfAccess(access: number): number {
    return this.commitBuffer[access] >> 1;
  }

  isWrite(access: number): boolean {
    return (this.commitBuffer[access] & 1) === 1;
  }

  /** The mode last asked for on this lock. It is weaker than the final mode if the attempt aborts before an upgrade. */
  private modeAsked(index: number): Mode {
    for (let n = this.stepsTaken - 1; n >= 0; n--) {
      const step = stepIn(this.steps[n]);
      if (step.index === index) return step.mode;
    }
    return modeIn(this.locks[index * WORDS_PER_LOCK + 1]);
  }

  /** Reads come back with the grant. Writes go with the Release, unless a Prepare has brought them. */
  private remoteItems(kind: RequestKind, word: number): number {
    if (kind === 'get') return readsIn(word);
    return kind === 'release' && this.participants.length === 0 ? writesIn(word) : 0;
  }

  private findParticipants(): SlotMemory['participants'] {
    let writesAtHome = false;
    let others: Map<number, number[]> | undefined;
    for (let index = 0; index < this.lockCount; index++) {
      const node = this.nodeOfLock(index);
      let left = writesIn(this.locks[index * WORDS_PER_LOCK + 1]);
      if (node === this.home.node) writesAtHome ||= left > 0;
      else if (left > 0) {
        others ??= new Map();
        const writes = others.get(node) ?? [];
        others.set(node, writes);
        for (; left > 0; left--) writes.push(index);
      }
    }
    return others && (writesAtHome || others.size > 1) ? [...others.values()] : NONE;
  }

  private buffer(word: number): void {
    if (this.accessCount === this.commitBuffer.length) {
      const larger = new Int32Array(2 * this.accessCount);
      larger.set(this.commitBuffer);
      this.commitBuffer = larger;
    }
    this.commitBuffer[this.accessCount++] = word;
  }
}
