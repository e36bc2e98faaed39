import type { AbortCause, Outcome, SlotState } from './life-cycle.js';
import type { CommitRequest, LockRef, Message, Request, Response, Vote } from './messages.js';
import type { Mode } from './modes.js';
import type { Packet } from './packet.js';
import type { QueueName } from './queue-names.js';
import type { Key, Transaction } from './transaction.js';

export interface InSlot {
  readonly agent: number;
  readonly slot: number;
}

/** For an observer with `keys: true`: what a request or a response is about. */
interface About {
  readonly transaction?: Transaction;
  /** There are several where keys of one transaction share an entry, and so a lock. */
  readonly keys?: readonly Key[];
}

interface Payloads {
  /** The loader starts on a transaction. Until its last `end`, agent and slot mean this one. */
  begin: InSlot & { readonly transaction: Transaction };
  /** A slot enters a state of its life cycle. */
  slot: InSlot & { readonly state: SlotState };
  /** A sender sends a request. */
  request: About & { readonly request: Request };
  /** A Lock Agent takes a request. */
  serve: About & { readonly request: Request };
  /** A Lock Agent responds. */
  response: About & { readonly response: Response };
  /** A Lock Agent responds at an entry that has had a waiter or a denied Get since it was last idle. */
  contention: About & {
    readonly response: Response;
    /** The entry's mode, with this response. */
    readonly entryMode: Mode;
    /** The Get is denied for want of a place in the wait queue, not by the policy. */
    readonly queueFull: boolean;
    /** The entry's owners before this response. Only the event that makes an entry contended lists them. */
    readonly owners: readonly LockRef[] | undefined;
  };
  /** A slot's timer runs out, or it learns of a denial, a no vote or a wound. */
  abort: InSlot & { readonly cause: AbortCause; readonly votedNo?: true; readonly wounded?: true };
  /** The Response Receiver takes a response. */
  receive: About & { readonly response: Response };
  /** An access to the data under a lock starts. `remote` is set at a Remote Agent. */
  access: InSlot & { readonly index: number; readonly write: boolean; readonly doneAt: number; readonly remote?: true };
  /** A Prepare, a vote or a decision is sent, or taken by the machine that it is for. */
  twoPhase: { readonly step: 'sent' | 'taken'; readonly message: CommitRequest | Vote };
  /** A node starts to log an item of a Prepare, or the decision of a transaction of its own. */
  log: InSlot & { readonly node: number; readonly doneAt: number };
  /** A packet starts to leave its node. */
  packet: { readonly packet: Packet };
  /** An attempt has its last Released. `last` is false if a retry follows. */
  end: InSlot & {
    readonly transaction: Transaction;
    readonly outcome: Outcome;
    readonly attempt: number;
    readonly last: boolean;
  };
  /** An actor takes a transition, named `state.event.n` for the n-th choice from 0. */
  transition: {
    readonly actor: string;
    readonly transition: string;
    readonly event: { readonly type: string };
    readonly state: string;
    readonly registers: object;
  };
  /** A message enters (+1) or leaves (−1) a queue. A link's queue includes what is still on the wire. */
  queue: { readonly queue: QueueName; readonly change: 1 | -1; readonly message: Message };
  /** The run or an observer's window starts. A link's depth is the sum of the samples of its two ends. */
  sample: {
    readonly actors: readonly { readonly actor: string; readonly state: string; readonly registers: object }[];
    readonly queues: readonly { readonly queue: string; readonly change: number }[];
  };
}

export type EventKind = keyof Payloads;

/** Something that happened in the accelerator. Events come in cycle order, the same for every engine and thread count. */
export type ObservedEvent<K extends EventKind = EventKind> = {
  [P in K]: { readonly kind: P; readonly cycle: number } & Payloads[P];
}[K];

export const EVENT_KINDS: readonly EventKind[] = [
  'begin',
  'slot',
  'request',
  'serve',
  'response',
  'contention',
  'abort',
  'receive',
  'access',
  'twoPhase',
  'log',
  'packet',
  'end',
  'transition',
  'queue',
  'sample',
];

/** The cycles from `from` up to, but not including, `to`, which may be infinity. */
export interface CycleRange {
  readonly from: number;
  readonly to: number;
}

/** Watches a run. Only the kinds that some observer names are produced at all. */
export interface RunObserver {
  readonly kinds: readonly EventKind[];
  /** Further kinds, which cost nothing outside these cycles. `begin` and `contention` must be followed from cycle 0. */
  readonly window?: CycleRange & { readonly kinds: readonly Exclude<EventKind, 'begin' | 'contention'>[] };
  /** Whether events with a request or a response also name its `transaction` and its `keys`. It costs time. */
  readonly keys?: boolean;
  /** It neither changes nor keeps a message, so it may be shown the one that travels, which is quicker than a copy. */
  readonly sharesMessages?: boolean;
  next(event: ObservedEvent): void;
  /** Back-pressure: between batches of some thousand events, the run waits for this. */
  ready?(): Promise<void>;
}

/** The hardware never sees keys or names: the host adds the transaction to `begin` and `end`. */
export type HardwareEvent =
  | ObservedEvent<Exclude<EventKind, 'begin' | 'end'>>
  | Omit<ObservedEvent<'begin'>, 'transaction'>
  | Omit<ObservedEvent<'end'>, 'transaction'>;

/** All that a probe wants from one cycle on. */
export interface ProbeSetting {
  readonly from: number;
  readonly kinds: readonly EventKind[];
}

/** Where the hardware reports to. It checks `wants` first, so an unobserved run builds no events. */
export interface Probe {
  /** The function `want` changes this object in place, so the hardware may keep a reference to it. */
  readonly wants: Readonly<Record<EventKind, boolean>>;
  /** How `wants` is to change during the run. */
  readonly schedule?: readonly ProbeSetting[];
  /** Whether every observer of requests and responses has set `sharesMessages`. */
  readonly sharesMessages?: boolean;
  emit(event: HardwareEvent): void;
}

/** The message to put in an event: a copy unless observers share messages, as a link later writes its `arrivesAt`. */
export const shown = <M extends Message>(probe: Probe, message: M): M =>
  probe.sharesMessages === true ? message : { ...message };

export function wanting(kinds: readonly EventKind[]): Probe['wants'] {
  return Object.fromEntries(EVENT_KINDS.map((kind) => [kind, kinds.includes(kind)])) as Probe['wants'];
}

export function want(wants: Probe['wants'], kinds: readonly EventKind[]): void {
  Object.assign(wants, wanting(kinds));
}

/** Whether the probe wants this kind of event now, or will want it later in the run. */
export const mayWant = ({ wants, schedule = [] }: Probe, kind: EventKind): boolean =>
  wants[kind] || schedule.some(({ kinds }) => kinds.includes(kind));
