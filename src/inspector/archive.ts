import type { Frame, Mark, MarkKind } from './api.js';
import { Ledger } from './ledger.js';
import type { Subject } from './subject.js';

/** In locks; about 50 MB of logs. The whole basic run takes less than half of it. */
const MOST_WEIGHT = 2 ** 18;
const READ_AHEAD_SLICE_MS = 15;

export interface Range {
  readonly from: number;
  readonly to: number;
}

/** Moves a ledger of bounded size over the run, to wherever the page is looking. */
export class Archive {
  private ledger: Ledger;
  /** The latest range asked for did not fit. Starting again would not make it fit. */
  private crowded = false;
  private lastCycle: number | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly mostWeight = MOST_WEIGHT,
  ) {
    this.ledger = new Ledger(subject);
  }

  length(): Frame['length'] {
    const { replay, to } = this.ledger;
    if (replay.finished) this.lastCycle = to;
    if (this.lastCycle !== undefined) return { cycles: this.lastCycle, exact: true };
    const share = Math.max(1, replay.accelerator.transactionsEnded()) / Math.max(1, this.subject.transactions);
    return { cycles: Math.max(1, Math.round(to / share)), exact: false };
  }

  /** A short turn of idle work, as far as nothing need be forgotten. Returns whether there is more to do. */
  async readAhead(): Promise<boolean> {
    const { ledger } = this;
    const until = performance.now() + READ_AHEAD_SLICE_MS;
    await ledger.replay.run({ when: () => this.full || performance.now() > until });
    return !this.full && !ledger.replay.finished;
  }

  /** A ledger that holds `cycle` for certain, and as much of the range round it as fits. */
  async around(cycle: number, { from, to }: Range, signal?: AbortSignal, done?: () => boolean): Promise<Ledger> {
    if (this.ledger.from > (this.crowded ? cycle : from)) await this.restart();
    const { ledger } = this;
    const makeRoom = (): boolean => {
      this.trim(from);
      this.trim(cycle);
      return false;
    };
    await ledger.replay.run({ cycle, when: makeRoom }, signal);
    await ledger.replay.run({ cycle: to, when: () => done?.() || this.trim(from) }, signal);
    this.crowded = ledger.from > from;
    return ledger;
  }

  at(cycle: number, signal?: AbortSignal): Promise<Ledger> {
    return this.around(cycle, { from: cycle, to: cycle }, signal);
  }

  async nextMark(kind: MarkKind, after: number, signal?: AbortSignal): Promise<Mark | undefined> {
    const ledger = await this.at(after, signal);
    const find = (): Mark | undefined => ledger.marks.find((mark) => mark.kind === kind && mark.cycle > after);
    const foundElseTrim = (): boolean => {
      if (find()) return true;
      this.trim(ledger.to);
      return false;
    };
    await ledger.replay.run({ when: foundElseTrim }, signal);
    return find();
  }

  async previousMark(kind: MarkKind, before: number, signal?: AbortSignal): Promise<Mark | undefined> {
    for (let cycle = before - 1; cycle >= 0; cycle = Math.min(cycle, this.ledger.from) - 1) {
      const { marks } = await this.at(cycle, signal);
      const found = marks.findLast((mark) => mark.kind === kind && mark.cycle <= cycle);
      if (found) return found;
    }
    return undefined;
  }

  close(): Promise<void> {
    return this.ledger.replay.close();
  }

  private get full(): boolean {
    return this.ledger.weight > this.mostWeight;
  }

  /** Makes room for a while, if it can. Returns whether the ledger is still full. */
  private trim(keepFrom: number): boolean {
    if (this.full) this.ledger.forget(0.8 * this.mostWeight, keepFrom);
    return this.full;
  }

  private async restart(): Promise<void> {
    await this.close();
    this.ledger = new Ledger(this.subject);
  }
}
