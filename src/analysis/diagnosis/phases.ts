import { VOTING_STATES } from '../../protocol/life-cycle.js';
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
  const phases = Object.entries(PHASES).map(([phase, states]) => [
    phase,
    states.reduce((sum, state) => sum + (slotCycles[state] ?? 0), 0),
  ]);
  return Object.fromEntries(phases);
}
