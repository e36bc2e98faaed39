/** What the inspector's server tells its page. Both import this. Its JSON is released: add, but never rename. */
import type { Caveat } from '../analysis/caveats/caveats.js';
import type { TransactionLog, Trip, TxnRef } from '../analysis/tracking/transaction-log.js';
import type { AbortCause, Outcome, SlotState } from '../protocol/life-cycle.js';
import { type Message, RESPONSE_KINDS, VOTE_KINDS } from '../protocol/messages.js';
import type { ModeName } from '../protocol/modes.js';
import type { Lane } from '../protocol/packet.js';
import type { Settings } from '../protocol/settings.js';

export type { TxnRef };

export const OWN_RUN = 'own';

/**
 * A run that was changed on the page is named by where its transactions come from, and then by its settings:
 * `ycsb?design=2C2L&policy=no-wait`. They come from a built-in workload, from another run, or from the key `typed`.
 */
export const TYPED = 'typed';
/** A typed trace goes into the page's address, which limits its length. */
export const MOST_TYPED_CHARS = 10_000;

/** The user's own run, or a built-in scenario. */
export interface RunEntry {
  readonly id: string;
  readonly title: string;
  readonly explanation: readonly [string, string];
}

export interface Outline extends RunEntry {
  readonly runs: readonly RunEntry[];
  readonly design: string;
  readonly settings: Settings;
  /** The settings that differ from their defaults, as `key=value`, variants first. */
  readonly changed: readonly string[];
  /** The statecharts of the user's own that this run has. */
  readonly ownMachines: readonly string[];
  /** Across the crossbar or, on `cpu`, from a client to a server. */
  readonly linkCycles: number;
  /** With several nodes. */
  readonly network: { readonly latencyCycles: number; readonly batchMessages: number } | null;
  /** The actors of one node, since all nodes are alike. Elsewhere, with several nodes, a name has a prefix such as `N3.`. */
  readonly actors: readonly { readonly id: string; readonly chart: string }[];
  readonly capacities: Readonly<Record<string, number>>;
  /** What to fill in to get this run again. `same` is the run whose transactions can be used again, if there is one. */
  readonly form: {
    readonly source: string;
    readonly same: string | null;
    readonly settings: Readonly<Record<string, string>>;
    readonly typed: string | null;
  };
  /** It has so few transactions that it is best played slowly, from its start. */
  readonly brief: boolean;
  /** Warnings about settings that were changed on the page but have no effect. */
  readonly warnings: readonly string[];
  /** The user's own data that a saved file would contain, in words, such as "the code of your machines". */
  readonly carries: readonly string[];
}

/** A moment at which something is going on, and a sentence on what to look at. */
export interface Opening extends Omit<Mark, 'kind'> {
  readonly hint: string;
}

/** What a whole run comes to. */
export type RunReport =
  | {
      readonly digest: string;
      readonly text: string;
      readonly caveats: readonly Caveat[];
      /** What a user's machines did that is probably a slip. */
      readonly remarks: readonly string[];
      /** False where a user's machines have failed the check. */
      readonly safe: boolean;
    }
  | { readonly fault: string };

/** The lock tables of so many nodes are listed together. With more, only those of the frame's node are. */
export const MOST_LISTED_NODES = 4;

/** The end of a cycle, or the instant after the n-th transition of the run. Step 0 is the reset. */
export type Moment = { readonly cycle: number } | { readonly step: number };

export const MARK_KINDS = ['wait', 'timeout', 'deadlock', 'denial', 'outOfOrder'] as const;
export type MarkKind = (typeof MARK_KINDS)[number];

export const DIRECTIONS = ['next', 'previous'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Mark {
  readonly kind: MarkKind;
  readonly cycle: number;
  readonly txn: TxnRef;
  /** The actor at which the marked event can be seen. */
  readonly actor: string;
}

export interface Move {
  readonly actor: string;
  readonly arrow: string;
  readonly cycle: number;
  readonly step: number;
}

/** One transition of a statechart. States go by their dotted paths, and the machine as a whole by the empty one. */
export interface Arrow {
  readonly id: string;
  readonly source: string;
  /** A transition that only runs actions has its source as its target. One into parallel states has several targets. */
  readonly targets: readonly string[];
  /** The event's type, or words such as `always` and `after 4 cycles`. */
  readonly event: string;
  readonly guard: string | null;
  /** The place, from 1, among several choices on one event. `null` for an only choice. */
  readonly choice: number | null;
  readonly actions: readonly string[];
}

export interface ChartState {
  readonly name: string;
  readonly type: 'atomic' | 'compound' | 'parallel' | 'final' | 'history';
  readonly initial: string | null;
  readonly actions: readonly string[];
  readonly states: readonly ChartState[];
}

/** A machine's definition as plain data, which is all that a picture of it needs. */
export interface Chart {
  readonly id: string;
  readonly root: ChartState;
  readonly arrows: readonly Arrow[];
}

export interface MessageView {
  readonly kind: Message['kind'];
  readonly mode: ModeName;
  readonly agent: number;
  readonly slot: number;
  readonly lockAgent: string;
  readonly arrivesAt: number;
}

/** Messages that wait, or travel, together. */
export interface BatchView {
  readonly from: number;
  readonly to: number;
  readonly lane: Lane;
  readonly size: number;
  /** How many of each kind, in the order of their first. */
  readonly kinds: Readonly<Partial<Record<Message['kind'], number>>>;
}

export interface PacketView extends BatchView {
  readonly bytes: number;
  readonly arrivesAt: number;
  /** The transaction of the packet's first message. */
  readonly txn: TxnRef | null;
}

export interface ClusterView {
  /** For each node, how many of its slots are in each state. */
  readonly slots: readonly Readonly<Record<string, number>>[];
  readonly packetsInFlight: number;
  /** At most a few hundred: those from and to the frame's node, then an even sample of the others. */
  readonly packets: readonly PacketView[];
  /** `batches` and `prepared` cover only the frame's node. */
  readonly batches: readonly (BatchView & { readonly expiresAt: number })[];
  readonly prepared: readonly { readonly txn: TxnRef; readonly items: number }[];
}

export interface Party {
  readonly txn: TxnRef;
  readonly mode: ModeName;
  readonly keys: readonly string[];
  /** A denied Get counts as an owner until its Release. */
  readonly denied: boolean;
}

export interface EntryView {
  readonly lockAgent: string;
  readonly entry: number;
  readonly mode: ModeName;
  readonly ownerCount: number;
  readonly owners: readonly Party[];
  readonly waiters: readonly Party[];
  /** Under wait-die: when the oldest owner or waiter began. */
  readonly oldestBegan: number | null;
}

export interface Frame {
  readonly moment: Moment;
  readonly cycle: number;
  readonly step: number;
  /** The last cycle of the run: exact once the run has been followed to its end, else estimated. */
  readonly length: { readonly cycles: number; readonly exact: boolean };
  /** The digest that `lockloom run` prints. It is `null` until the last cycle is shown. */
  readonly digest: string | null;
  /** Instead of the digest, where a machine has thrown or has left the run stuck. */
  readonly fault: string | null;
  readonly ended: Readonly<Record<Outcome, number>>;
  /** Aborted attempts. Each counts from the moment of its abort, even if a retry follows. */
  readonly aborts: Readonly<Record<AbortCause, number>>;
  readonly latest: Move | null;
  /** The transition of `latest`. */
  readonly arrow: Arrow | null;
  /** The node of the chosen actor. `actors`, `queues` and `occupants` cover only this node. */
  readonly node: number;
  /** With several nodes. */
  readonly cluster: ClusterView | null;
  /** Each actor's state, and the slot that it last worked for. */
  readonly actors: Readonly<Record<string, readonly [state: string, slot: number | null]>>;
  readonly chosen: {
    readonly actor: string;
    readonly chart: Chart;
    readonly latest: Move | null;
    readonly registers: readonly { readonly name: string; readonly value: string; readonly changed: boolean }[];
  };
  /** The queues that are not empty, with their first few messages. */
  readonly queues: Readonly<Record<string, { readonly depth: number; readonly messages: readonly MessageView[] }>>;
  /** By slot actor. */
  readonly occupants: Readonly<Record<string, TxnRef>>;
  /** HBM accesses in flight, by agent. */
  readonly accesses: readonly number[];
  readonly locks: { readonly live: number; readonly waiters: number; readonly entries: readonly EntryView[] };
  /** What the chosen transaction waits for, or `null` if none is chosen or it is not under way. */
  readonly waitsFor: WaitsFor | null;
}

export interface Phase {
  readonly state: SlotState;
  readonly from: number;
  readonly to: number;
  readonly aborting: boolean;
}

export interface Timeline {
  readonly from: number;
  readonly to: number;
  /** The part of the range that fitted in memory. */
  readonly covered: readonly [from: number, to: number];
  readonly bars: readonly { readonly txn: TxnRef; readonly phases: readonly Phase[] }[];
  readonly marks: readonly Mark[];
}

export interface Blocker extends Party {
  readonly role: 'owner' | 'waiter';
  readonly from: number;
  readonly to: number | null;
  /** False for a false conflict: the two meet at one entry with different keys. */
  readonly sameKey: boolean;
}

/** A Get that was not granted at once. */
export interface Conflict {
  readonly attempt: number;
  readonly keys: readonly string[];
  readonly mode: ModeName;
  readonly lockAgent: string;
  readonly entry: number;
  readonly from: number;
  readonly to: number | null;
  readonly ending: 'granted' | 'grantedLate' | 'withdrawn' | 'open' | 'deniedByPolicy' | 'deniedForRoom';
  readonly blockers: readonly Blocker[];
}

/** When a Get was sent, taken by its lock unit and answered for good, and when that answer came back. */
export interface GetTimes extends Pick<Party, 'mode' | 'keys'> {
  readonly lockAgent: string;
  readonly cycles: readonly [sent: number, served: number | null, answered: number | null, received: number | null];
  readonly waited: boolean;
  readonly answer: 'granted' | 'aborted' | null;
}

/** One line of a sequence diagram. `from` is the cycle at the arrow's tail, `to` that at its head. */
export interface Exchange {
  readonly kind: Message['kind'] | 'read' | 'write' | 'log';
  readonly from: number;
  readonly to: number | null;
  readonly mode: ModeName;
  readonly keys: readonly string[];
  readonly lockAgent: string;
  readonly outOfOrder: boolean;
  /** Where its far end is. An access on another node than the transaction's is made by the Remote Agent there. */
  readonly node: number;
  readonly trip: Trip | null;
  /** On `cpu`: a denial that ends a wait which has lasted too long. */
  readonly timedOut?: true;
  /** A Get for a stronger mode of a lock that is held. */
  readonly upgrade?: true;
  /** For a grant that is out of order: `second` is its own Get, and `first` the earliest Get that had no grant yet. */
  readonly overtaking?: { readonly first: GetTimes; readonly second: GetTimes };
}

export const isAccess = (kind: Exchange['kind']): kind is 'read' | 'write' | 'log' =>
  kind === 'read' || kind === 'write' || kind === 'log';

export function isResponse(kind: Exchange['kind']): boolean {
  return [...RESPONSE_KINDS, ...VOTE_KINDS].some((response) => response === kind);
}

/** A sequence diagram is in the order of its Transaction Agent: a response stands where it was taken, not sent. */
export function cycleAtAgent({ kind, from, to }: Exchange): number {
  return isResponse(kind) ? (to ?? from) : from;
}

/** The answer of `/api/story`. */
export interface TxnReport {
  readonly txn: TxnRef;
  readonly type: string | null;
  readonly lockCount: number;
  readonly end: number | null;
  readonly outcomes: readonly Outcome[];
  readonly phases: readonly Phase[];
  readonly conflicts: readonly Conflict[];
  readonly deadlocks: TransactionLog['deadlocks'];
  /** The wounds that aborted an attempt, each with the cycle of that abort. */
  readonly wounds: readonly { readonly attempt: number; readonly cycle: number; readonly by: TxnRef | null }[];
  /** When a wound was sent to the attempt that committed all the same. */
  readonly lateWound: number | null;
  readonly noVotes: readonly { readonly cycle: number; readonly node: number }[];
  readonly exchanges: readonly Exchange[];
  /** How many later exchanges were left out. */
  readonly omitted: number;
}

/** Who waits for whom at one cycle, from the first of `txns` on. Edges name them by their positions there. */
export interface WaitsFor {
  readonly txns: readonly TxnRef[];
  readonly edges: readonly (Pick<Party, 'mode' | 'keys'> & { from: number; to: number; inRing: boolean })[];
  /** How many further transactions are waited for. */
  readonly omitted: number;
}

/** Each question of the page with its answer. The server has them under `/api/`. */
export interface Answers {
  outline: Outline;
  opening: Opening | null;
  frame: Frame;
  step: number | null;
  mark: Mark | null;
  timeline: Timeline;
  story: TxnReport;
  report: RunReport;
}

/** The workers of a page that is one file. */
export interface FileScripts {
  readonly emulator: string;
  readonly layout: string;
}

/** A question for the worker. A message without `asked` cancels the question with that `id`. */
export interface ToWorker {
  readonly id: number;
  readonly asked?: { readonly question: string; readonly query: string };
}

export type FromWorker = { readonly id: number } & ({ readonly json: string } | { readonly error: string });
