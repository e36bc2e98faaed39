import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import type { SlotState } from '../../protocol/life-cycle.js';
import type { Exchange, MarkKind } from '../api.js';

/** `key` runs to the next one, and with Shift to the one before. `shape` is a path within 5 of the origin. */
export const MARKS: Record<MarkKind, { noun: string; key: string; shape: string; layer: number }> = {
  wait: { noun: 'wait', key: 'w', shape: 'M-5-4h10l-5 9z', layer: 1 },
  timeout: { noun: 'timeout', key: 't', shape: 'M0-5l5 5-5 5-5-5z', layer: 3 },
  denial: { noun: 'denial', key: 'd', shape: 'M-4-4h8v8h-8z', layer: 2 },
  // Harmless and by far the commonest, so it is small and lies under the others.
  outOfOrder: { noun: 'out-of-order grant', key: 'o', shape: 'M-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0', layer: 0 },
};

export const MESSAGE_NAMES: Record<Exchange['kind'], string> = {
  ...MESSAGE_TITLES,
  // An abort is what the transaction does next.
  aborted: 'Denied',
  read: 'Read',
  write: 'Write',
};

/** The colours of a slot's states, by their CSS class. */
export const TONES = {
  load: 'load',
  get: 'send Gets',
  wait: 'await grants',
  commit: 'commit',
  release: 'release',
  abort: 'abort',
  backoff: 'back off',
  queued: 'await a stage',
} as const;

export type Tone = keyof typeof TONES;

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
  readyToPrepare: 'commit',
  sendingPrepares: 'commit',
  awaitingVotes: 'commit',
  voted: 'commit',
  loggingDecision: 'commit',
  decided: 'commit',
  sendingDecisions: 'commit',
};

/** A state of a user's own has no colour. */
export const toneOf = (state: string): Tone | 'free' => TONE_OF[state.split('.')[0] as SlotState] ?? 'queued';

/** A trace's names can be of any length. */
export function shortened(text: string, most = 40): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Several keys share a lock where the host merged them. */
export function keysText(keys: readonly string[]): string {
  const more = keys.length > 3 ? ` and ${keys.length - 3} more` : '';
  return `${keys.length > 1 ? 'keys' : 'key'} ${keys
    .slice(0, 3)
    .map((key) => shortened(key))
    .join(', ')}${more}`;
}

/** `T1` needs no help to be read as a transaction; `17` does. */
export const txnName = (id: string): string => shortened(/^\d/.test(id) ? `#${id}` : id, 24);
