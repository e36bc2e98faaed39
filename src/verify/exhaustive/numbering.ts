import { remembered } from '../../protocol/collections.js';

/** Gives each distinct thing a number, so that the search compares and stores numbers. */
export class Numbering<T> {
  readonly all: T[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(key: string, make: () => T): number {
    return remembered(this.numbers, key, () => this.all.push(make()) - 1);
  }
}
