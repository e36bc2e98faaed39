import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import type { SlotState } from '../../protocol/life-cycle.js';
import type { Exchange, MarkKind } from '../api.js';

/** `key` runs to the next one, and with Shift to the one before. */
export const MARKS: Record<MarkKind, { noun: string; key: string; sign: string }> = {
  wait: { noun: 'wait', key: 'w', sign: '▼' },
  timeout: { noun: 'timeout', key: 't', sign: '♦' },
  denial: { noun: 'denial', key: 'd', sign: '■' },
  outOfOrder: { noun: 'out-of-order grant', key: 'o', sign: '●' },
};

export const MESSAGE_NAMES: Record<Exchange['kind'], string> = {
  ...MESSAGE_TITLES,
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

export const TONE_OF: Record<SlotState, Tone | 'free'> = {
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
};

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
