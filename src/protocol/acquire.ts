import type { Settings } from './settings.js';
import { cyclesOf } from './timing.js';

type Acquiring = Pick<Settings, 'acquire'>;

/** Whether a transaction sends a Get only once the one before is granted. */
export const asksStepwise = ({ acquire }: Acquiring): boolean => acquire !== 'parallel';

/** Whether a transaction learns its requests one by one, so that it thinks between them and may upgrade. */
export const isInteractive = ({ acquire }: Acquiring): boolean => acquire === 'interactive';

/** Whether all transactions take their locks in one order of entries, so that none can deadlock. */
export const asksInOrder = ({ acquire }: Acquiring): boolean => acquire === 'ordered';

/** The cycles for which a transaction thinks between a grant and its next request. They may be 0. */
export function thinkCyclesOf(settings: Settings): number {
  return isInteractive(settings) && settings.thinkNs > 0 ? cyclesOf(settings.thinkNs, settings.clockMHz) : 0;
}
