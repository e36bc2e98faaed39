import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import { plural } from '../../analysis/format.js';
import { isInteractive } from '../../protocol/acquire.js';
import { type SlotState, STAGE_TITLES } from '../../protocol/life-cycle.js';
import { REQUEST_KINDS, RESPONSE_KINDS } from '../../protocol/messages.js';
import { type PlatformName, platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { canonicalKey, type Workload } from '../../protocol/transaction.js';
import { builtInWorkload } from '../../workloads/built-in.js';
import { type BatchView, type Exchange, MARK_KINDS, type MarkKind, type MessageView } from '../api.js';
import { holderOf } from '../names.js';

/** `key` runs to the next one, and with Shift to the one before. `shape` is a path within 5 of the origin. */
export const MARKS: Record<MarkKind, { noun: string; key: string; shape: string; layer: number }> = {
  wait: { noun: 'wait', key: 'w', shape: 'M-5-4h10l-5 9z', layer: 1 },
  timeout: { noun: 'timeout', key: 't', shape: 'M0-5l5 5-5 5-5-5z', layer: 3 },
  // A ring round the mark of the timeout that ends it.
  deadlock: {
    noun: 'deadlock',
    key: 'l',
    shape: 'M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0M-3 0a3 3 0 1 1 6 0a3 3 0 1 1-6 0',
    layer: 4,
  },
  denial: { noun: 'denial', key: 'd', shape: 'M-4-4h8v8h-8z', layer: 2 },
  // Harmless and by far the commonest, so it is small and lies under the others.
  outOfOrder: { noun: 'out-of-order grant', key: 'o', shape: 'M-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0', layer: 0 },
};

export const UNIT_TITLES: Record<string, string> = {
  ...STAGE_TITLES,
  lockAgent: 'Lock Agent',
  slot: 'Life cycle of',
  coordinator: 'Coordinator',
  packetSender: 'Packet Sender',
  packetReceiver: 'Packet Receiver',
  remoteAgent: 'Remote Agent',
  client: 'Client',
  server: 'Server',
};

/** The colours of a transaction's phases, by their CSS class. */
export type Tone =
  'load' | 'get' | 'wait' | 'think' | 'vote' | 'decide' | 'commit' | 'release' | 'abort' | 'backoff' | 'queued';

/** What a platform calls things, and how the page opens on it. */
interface Look {
  readonly agent: string;
  /** The word for the unit that holds a transaction. */
  readonly holder: string;
  readonly memory: string;
  readonly farSide: string;
  readonly messages: Readonly<Record<Exchange['kind'], string>>;
  /** Where there is room for one word. */
  readonly shortMessages: Readonly<Partial<Record<Exchange['kind'], string>>>;
  readonly tones: Readonly<Partial<Record<Tone, string>>>;
  /** Where a phase does not go by the name of a slot's state. */
  readonly phases: Readonly<Partial<Record<SlotState, string>>>;
  readonly marks: readonly MarkKind[];
  /** The units of one node, in words. */
  units(settings: Settings): string;
  /** Whether they are too many for the architecture pane to show in full. */
  isLarge(settings: Settings): boolean;
  /** The timeline's first span. */
  readonly spanCycles: number;
  /** The speed at which a scenario plays. */
  readonly cyclesPerSecond: number;
}

const FPGA: Look = {
  agent: 'Transaction Agent',
  holder: 'slot',
  memory: 'HBM',
  farSide: 'Lock Agents and HBM',
  messages: {
    ...MESSAGE_TITLES,
    // The lock is denied, and it is the transaction that then aborts.
    aborted: 'Denied',
    commit: 'Decision: commit',
    abort: 'Decision: abort',
    read: 'Read',
    write: 'Write',
    log: 'Log',
  },
  shortMessages: { abortRelease: 'Release', commit: 'Commit', abort: 'Abort' },
  tones: {
    load: 'load',
    get: 'send Gets',
    wait: 'await grants',
    think: 'think',
    vote: 'prepare, vote',
    decide: 'decide',
    commit: 'commit',
    release: 'release',
    abort: 'abort',
    backoff: 'back off',
    queued: 'await a stage',
  },
  phases: {},
  marks: MARK_KINDS,
  units: ({ channels, lockAgents, txnAgents, slots }) =>
    `${plural(channels, 'channel')} of ${plural(lockAgents, 'Lock Agent')}; ` +
    `${plural(txnAgents, 'Transaction Agent')} of ${plural(slots, 'slot')}`,
  // There is room for about four agents of a dozen slots, and for eight lines of two Lock Agents.
  isLarge: ({ channels, lockAgents, txnAgents, slots }) =>
    txnAgents * (3 + Math.ceil(slots / 12)) > 20 || channels * Math.ceil(lockAgents / 2) > 8,
  spanCycles: 16_000,
  cyclesPerSecond: 30,
};

const CPU: Look = {
  agent: 'Client',
  holder: 'client',
  memory: 'data',
  farSide: 'Servers and data',
  messages: { ...FPGA.messages, commit: 'End (commit)', abort: 'End (abort)', released: 'Ended' },
  shortMessages: { commit: 'End', abort: 'End' },
  tones: {
    load: 'begin',
    wait: 'lock',
    think: 'think',
    commit: 'data',
    vote: 'vote',
    release: 'end',
    abort: 'abort',
    backoff: 'back off',
  },
  phases: {
    loading: 'beginning',
    awaitingGrants: 'locking',
    committing: 'data',
    awaitingVotes: 'voting',
    sendingReleases: 'ending',
    awaitingReleases: 'awaiting the servers',
    backingOff: 'backing off',
  },
  marks: MARK_KINDS.filter((kind) => kind !== 'outOfOrder'),
  units: (it) => `${plural(it.channels * it.lockAgents, 'server')}; ${plural(it.txnAgents, 'client')}`,
  isLarge: ({ channels, lockAgents }) => channels * lockAgents > 16,
  spanCycles: 64_000,
  cyclesPerSecond: 200,
};

const LOOKS: Record<PlatformName, Look> = { fpga: FPGA, cpu: CPU };

export const lookOf = ({ platform }: Settings): Look => LOOKS[platform];

export const phaseName = (settings: Settings, state: SlotState): string => lookOf(settings).phases[state] ?? state;

export function shortName(settings: Settings, kind: Exchange['kind']): string {
  const { messages, shortMessages } = lookOf(settings);
  return shortMessages[kind] ?? messages[kind];
}

export function messageText(settings: Settings, message: MessageView): string {
  const { kind, mode } = message;
  const ofLock = [...REQUEST_KINDS, ...RESPONSE_KINDS].some((other) => other === kind);
  return `${lookOf(settings).messages[kind]}${ofLock ? ` ${mode}` : ''}, ${holderOf(settings, message)}`;
}

/** `Get ×3, Release`. */
export function kindsText(settings: Settings, { kinds }: BatchView): string {
  return (Object.entries(kinds) as [Exchange['kind'], number][])
    .map(([kind, count]) => shortName(settings, kind) + (count > 1 ? ` ×${count}` : ''))
    .join(', ');
}

/** The tones that a run with these settings can show, with their names. */
export function legendOf(settings: Settings): [Tone, string][] {
  const votes = platformOf(settings).votingStates(settings).length > 0;
  const absent = [
    ...(settings.retries > 0 ? [] : ['backoff']),
    ...(votes ? [] : ['vote', 'decide']),
    ...(isInteractive(settings) ? [] : ['think']),
  ];
  return (Object.entries(lookOf(settings).tones) as [Tone, string][]).filter(([tone]) => !absent.includes(tone));
}

const TONE_OF: Record<SlotState, Tone | 'free'> = {
  free: 'free',
  loading: 'load',
  loaded: 'queued',
  sendingGets: 'get',
  stoppingGets: 'abort',
  awaitingGrants: 'wait',
  granted: 'queued',
  committing: 'commit',
  committed: 'queued',
  aborted: 'abort',
  sendingReleases: 'release',
  awaitingReleases: 'release',
  backingOff: 'backoff',
  readyToPrepare: 'queued',
  sendingPrepares: 'vote',
  awaitingVotes: 'vote',
  voted: 'queued',
  loggingDecision: 'decide',
  decided: 'queued',
  sendingDecisions: 'decide',
  thinking: 'think',
  readyToAsk: 'queued',
};

/** A state that a user's machine adds gets the neutral grey of `queued`. */
export const toneOf = (state: string): Tone | 'free' => TONE_OF[state.split('.')[0] as SlotState] ?? 'queued';

/** A trace's names can be of any length. */
export function shortened(text: string, most = 40): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

const workloads = new WeakMap<Settings, Workload>();

/** `warehouse 29, stock 1234`. A trace's keys have no names but their own. */
function nameOfKey(settings: Settings, key: string): string | undefined {
  if (settings.trace.length > 0) return undefined;
  if (!workloads.has(settings)) workloads.set(settings, builtInWorkload(settings));
  return workloads.get(settings)?.nameOfKey?.(canonicalKey(key));
}

/** Several keys share a lock where the host merged them. */
export function keysText(settings: Settings, keys: readonly string[]): string {
  const shown = keys.slice(0, 3);
  const names = shown.map((key) => nameOfKey(settings, key));
  const more = keys.length > 3 ? ` and ${keys.length - 3} more` : '';
  if (names.every(Boolean)) return names.join('; ') + more;
  return `${keys.length > 1 ? 'keys' : 'key'} ${shown.map((key) => shortened(key)).join(', ')}${more}`;
}

/** `T1` needs no help to be read as a transaction; `17` does. */
export const txnName = (id: string): string => shortened(/^\d/.test(id) ? `#${id}` : id, 24);
