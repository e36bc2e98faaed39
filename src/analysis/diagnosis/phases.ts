import { mapValues } from '../../protocol/collections.js';
import { VOTING_STATES } from '../../protocol/life-cycle.js';
import { sum } from '../../protocol/sum.js';
import type { Result } from '../result.js';
import type { Counts } from './causes.js';

/** The states of a slot, gathered into the phases of a transaction. */
const PHASES = {
  load: ['loading'],
  sendGets: ['loaded', 'readyToAsk', 'sendingGets', 'stoppingGets'],
  awaitGrants: ['awaitingGrants'],
  think: ['thinking'],
  vote: VOTING_STATES,
  awaitCommit: ['granted'],
  commit: ['committing'],
  release: ['committed', 'aborted', 'sendingReleases', 'awaitingReleases'],
  backOff: ['backingOff'],
} as const satisfies Record<string, readonly (keyof Result['slotCycles'])[]>;

export type Phase = keyof typeof PHASES;

export function phaseCycles({ slotCycles }: Result): Counts<Phase> {
  return mapValues(PHASES, (states) => sum(states.map((state) => slotCycles[state] ?? 0)));
}
