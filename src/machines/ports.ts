import type { SlotMemory } from '../memory/slot-memory.js';
import type { Request } from '../protocol/messages.js';
import type { Timing } from '../protocol/timing.js';

/** The cycles that the machine asked for have passed, or its output has room again. */
export type Tick = { readonly type: 'tick' };
/** The round-robin search has reached a slot that is ready for this stage. */
export type Found = { readonly type: 'found'; readonly slot: number };

export interface Clock {
  /** Work for so many cycles, then take a `tick`. */
  work(cycles: number): void;
}

export function requireCycles(what: string, cycles: number): void {
  if (Number.isInteger(cycles) && cycles >= 0) return;
  throw new Error(`${what} takes a whole number of cycles, 0 or more, not ${cycles}.`);
}

/** The ready half of a ready/valid handshake. */
export interface Input {
  /** Take the next message, as soon as there is one. */
  accept(): void;
}

export interface Output<M> {
  hasRoom(): boolean;
  send(message: M): void;
  /** Take a `tick` when there is room. */
  stall(): void;
}

export interface SlotSearch {
  /** Look at one slot a cycle, from behind the last one found, until a `found`. */
  start(): void;
}

/** What the stages and the timers tell a slot. */
export type SlotSignal =
  | 'claimed'
  | 'loaded'
  | 'getsStarted'
  | 'getsEnded'
  | 'allGranted'
  | 'denied'
  | 'timerExpired'
  | 'commitStarted'
  | 'commitEnded'
  | 'releasesStarted'
  | 'releasesEnded'
  | 'allReleased'
  | 'coordinatorStarted'
  | 'coordinatorEnded'
  | 'allVoted'
  | 'votedNo';

export interface Signals {
  raise(slot: number, signal: SlotSignal): void;
}

/** What all five stages of a Transaction Agent are wired to. */
export interface StagePorts {
  readonly clock: Clock;
  readonly timing: Timing;
  readonly slots: readonly SlotMemory[];
  readonly signals: Signals;
}

export interface SenderPorts extends StagePorts {
  readonly search: SlotSearch;
  readonly port: Output<Request>;
}

export interface SenderRegisters {
  slot: number;
  /** The lock whose request is in hand. */
  index: number;
}
