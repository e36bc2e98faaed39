import { distance } from 'fastest-levenshtein';
import { InputError } from './errors.js';

const MOST_LISTED = 16;

/** A name without its letter case, hyphens, underscores and spaces. */
export const plainName = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, '');

/** The known name that this one may be a slip for. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const slips = (other: string): number => distance(plainName(name), plainName(other));
  const [nearest] = known.toSorted((a, b) => slips(a) - slips(b));
  return nearest !== undefined && slips(nearest) <= Math.max(2, name.length / 3) ? nearest : undefined;
}

/** Whether two names are too alike to be meant as two: a letter in five differs, or only the order of the letters. */
export function isSlipFor(name: string, known: string): boolean {
  const [a, b] = [plainName(name), plainName(known)];
  const letters = (word: string): string => [...word].sort().join('');
  return distance(a, b) <= Math.max(1, a.length / 5) || letters(a) === letters(b);
}

/** Words for a refusal: what the name is not, and what may have been meant. */
export function unknownName(what: string, name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  const list = known.slice(0, MOST_LISTED).join(', ') + (known.length > MOST_LISTED ? ' and more' : '');
  const hint = nearest ? ` Did you mean ${nearest}?` : known.length > 0 ? ` There are ${list}.` : '';
  return `${JSON.stringify(name)} is no ${what}.${hint}`;
}

/** Refuses a field that is set and not known. */
export function requireKnown(what: string, given: object, known: readonly string[]): void {
  const [name] = Object.entries(given).find(([key, value]) => value !== undefined && !known.includes(key)) ?? [];
  if (name !== undefined) throw new InputError(unknownName(what, name, known));
}
