import { wholeNumber } from '../shared/options.js';

/** About 15 MB of timeline in the basic setting. A whole run can be gigabytes, and must be asked for. */
export const DEFAULT_EXPORT_CYCLES = 50_000;

/** Reports print cycles with commas, so they may be typed so. */
export const cycle = (text: string): number => wholeNumber(0, 1e15)(text.replace(/(?<=\d)[,_](?=\d{3}(?!\d))/g, ''));
export const cycleOrEnd = (text: string): number => (text === 'end' ? Number.POSITIVE_INFINITY : cycle(text));
