import type { Run } from '../emulate.js';

/** A run, of the command or of the inspector. */
export type Reported = Omit<Run, 'format' | 'lockloom'>;
