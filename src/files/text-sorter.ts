import { setImmediate as nextTurn } from 'node:timers/promises';
import { BlockStore } from './block-store.js';

const RUN_CHARS = 2 ** 20;
const TEXTS_A_TURN = 2 ** 13;

type Texts = Generator<string, void>;

function* merged(left: Texts, right: Texts): Texts {
  let [a, b] = [left.next().value, right.next().value];
  while (a !== undefined || b !== undefined) {
    if (a !== undefined && (b === undefined || a <= b)) {
      yield a;
      a = left.next().value;
    } else {
      yield b as string;
      b = right.next().value;
    }
  }
}

/** Sorts more texts than fit in memory: sorted runs go to a store, and are merged from there. */
export class TextSorter {
  private readonly store = new BlockStore(RUN_CHARS);
  /** The block at which each run starts, and the end of the last. */
  private readonly bounds = [0];
  private run: string[] = [];
  private runChars = 0;

  add(text: string): void {
    this.run.push(text);
    this.runChars += text.length;
    if (this.runChars >= RUN_CHARS) this.endRun();
  }

  /** Hands over all texts in order, once. */
  async drain(take: (text: string) => void): Promise<void> {
    try {
      this.endRun();
      let count = 0;
      for (const text of this.runs(0, this.bounds.length - 1)) {
        take(text);
        if (++count % TEXTS_A_TURN === 0) await nextTurn();
      }
    } finally {
      this.store.close();
    }
  }

  private endRun(): void {
    for (const text of this.run.sort()) this.store.add(text);
    this.bounds.push(this.store.endBlock());
    this.run = [];
    this.runChars = 0;
  }

  private runs(from: number, to: number): Texts {
    const middle = (from + to) >> 1;
    return middle === from ? this.oneRun(from) : merged(this.runs(from, middle), this.runs(middle, to));
  }

  private *oneRun(run: number): Texts {
    for (let block = this.bounds[run]; block < this.bounds[run + 1]; block++) yield* this.store.block(block);
  }
}
