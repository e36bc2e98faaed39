import { messageOf } from '../../protocol/errors.js';
import { type Direction, type Frame, type MarkKind, type Moment, type Outline, OWN_RUN } from '../api.js';
import { type Address, FIRST_ACTOR, type TxnPlace } from './address.js';
import { ask } from './ask.js';
import { MARKS } from './words.js';

export const SPEEDS = [
  { unit: 'event', perSecond: 1 },
  { unit: 'event', perSecond: 4 },
  { unit: 'cycle', perSecond: 8 },
  { unit: 'cycle', perSecond: 30 },
  { unit: 'cycle', perSecond: 200 },
  { unit: 'cycle', perSecond: 2000 },
  { unit: 'cycle', perSecond: 20_000 },
  { unit: 'cycle', perSecond: 200_000 },
] as const;

const FRAME_MS = 40;
/** Time lost beyond this, to a slow answer or a hidden tab, is not made up. */
const LONGEST_FRAME_MS = 250;
/** A held key must not run on for long after it is let go. */
const MOST_PENDING = 12;

/** What the page shows. */
export interface View {
  readonly frame: Frame;
  /** Absent: whichever moved last. */
  readonly actor?: string;
  readonly txn?: TxnPlace;
  /** The Lock Agent whose table is listed. Absent: all. */
  readonly table?: string;
  /** How many entries are listed. Absent: the first few. */
  readonly entries?: number;
  readonly detail: 'statechart' | 'transaction';
  readonly overview: 'timeline' | 'locks';
  /** The architecture is an overview: one line for each agent and channel, and a coloured cell for each actor. */
  readonly compact: boolean;
  readonly playing: boolean;
  /** A position in `SPEEDS`. */
  readonly speed: number;
  readonly busy: boolean;
  readonly notice?: string;
}

/** In full, the pane has room for about four agents of a dozen slots, and for eight lines of two Lock Agents. */
function isLarge({ txnAgents, slots, channels, lockAgents }: Outline['settings']): boolean {
  return txnAgents * (3 + Math.ceil(slots / 12)) > 20 || channels * Math.ceil(lockAgents / 2) > 8;
}

type Target = (frame: Frame, signal: AbortSignal) => Moment | Promise<Moment>;

/** Moves through one run. Moves are made in the order in which they were asked for, each from where the last ended. */
export class Viewer {
  onChange: (view: View) => void = () => {};
  private lastMove = Promise.resolve();
  private pending = 0;
  private wanted = new AbortController();

  private constructor(
    readonly outline: Outline,
    public view: View,
  ) {}

  static async open({ run, moment, txn, actor: named }: Address): Promise<Viewer> {
    const outline = await ask('outline', { run });
    const actor = named && (outline.actors.some(({ id }) => id === named) ? named : FIRST_ACTOR);
    const frame = await ask('frame', { run, ...moment, actor });
    const detail = txn ? 'transaction' : 'statechart';
    return new Viewer(outline, {
      frame,
      actor,
      txn,
      detail,
      overview: 'timeline',
      compact: isLarge(outline.settings),
      playing: false,
      speed: SPEEDS.findIndex(({ perSecond }) => perSecond === (run === OWN_RUN ? 2000 : 30)),
      busy: false,
    });
  }

  set(change: Partial<View>): void {
    this.view = { ...this.view, ...change };
    this.onChange(this.view);
  }

  /** For a choice that changes what a frame holds. */
  focus(change: Partial<Pick<View, 'actor' | 'table' | 'entries' | 'detail' | 'compact'>>): void {
    this.set(change);
    void this.move(({ moment }) => moment);
  }

  chooseTransaction(txn: TxnPlace): void {
    this.set({ txn, detail: 'transaction' });
  }

  /** Pauses, and gives up the moves that are under way. */
  stop(): void {
    this.wanted.abort();
    this.wanted = new AbortController();
    this.set({ playing: false, notice: undefined });
  }

  jump(moment: Moment): void {
    this.stop();
    void this.move(() => moment);
  }

  jumpToEnd(): void {
    this.jump({ cycle: 10 ** 14 });
  }

  stepCycles(count: number): void {
    this.step(({ cycle }) => ({ cycle: Math.max(0, cycle + count) }));
  }

  stepEvent(direction: Direction): void {
    this.step(({ step, cycle, latest }) => {
      if (direction === 'next') return { step: step + 1 };
      // From a quiet cycle, the event before is the latest one itself.
      return { step: latest && latest.cycle < cycle ? step : Math.max(0, step - 1) };
    });
  }

  stepActor(direction: Direction): void {
    this.step(async ({ moment, chosen: { actor } }, signal) => {
      const step = await ask('step', { run: this.outline.id, actor, direction, ...moment }, signal);
      if (step === null) this.set({ notice: `${actor} does not move again.` });
      return step === null ? moment : { step };
    });
  }

  runTo(kind: MarkKind, direction: Direction): void {
    this.step(async ({ moment, cycle }, signal) => {
      const mark = await ask('mark', { run: this.outline.id, kind, direction, cycle }, signal);
      if (!mark) {
        this.set({
          notice: `There is no ${direction === 'next' ? 'later' : 'earlier'} ${MARKS[kind].noun} in this run.`,
        });
        return moment;
      }
      this.set({ actor: mark.actor, txn: mark.txn, detail: 'transaction' });
      return { cycle: mark.cycle };
    });
  }

  changeSpeed(by: number): void {
    this.set({ speed: Math.min(SPEEDS.length - 1, Math.max(0, this.view.speed + by)) });
  }

  togglePlay(): void {
    const { playing, frame } = this.view;
    this.stop();
    if (playing) return;
    if (frame.digest !== null) void this.move(() => ({ step: 0 }));
    this.set({ playing: true });
    void this.play(this.wanted.signal);
  }

  private async play(signal: AbortSignal): Promise<void> {
    let due = 0;
    let last = performance.now();
    while (this.view.playing) {
      await new Promise((resolve) => setTimeout(resolve, FRAME_MS - (performance.now() - last)));
      if (signal.aborted) return;
      const { unit, perSecond } = SPEEDS[this.view.speed];
      const now = performance.now();
      due += (Math.min(now - last, LONGEST_FRAME_MS) * perSecond) / 1000;
      last = now;
      const count = Math.floor(due);
      due -= count;
      if (count === 0) continue;
      await this.move(({ step, cycle }) => (unit === 'event' ? { step: step + count } : { cycle: cycle + count }));
      if (!signal.aborted && this.view.frame.digest !== null) this.stop();
    }
  }

  private step(target: Target): void {
    if (this.view.playing) this.stop();
    this.set({ notice: undefined });
    if (this.pending < MOST_PENDING) void this.move(target);
  }

  private move(target: Target): Promise<void> {
    const { signal } = this.wanted;
    this.pending++;
    this.set({ busy: true });
    this.lastMove = this.lastMove.then(async () => {
      try {
        const moment = await target(this.view.frame, signal);
        const { actor, table, entries } = this.view;
        this.set({ frame: await ask('frame', { run: this.outline.id, ...moment, actor, table, entries }, signal) });
      } catch (error) {
        if (!signal.aborted) this.set({ playing: false, notice: messageOf(error) });
      }
      this.set({ busy: --this.pending > 0 });
    });
    return this.lastMove;
  }
}

export interface PaneProps {
  readonly viewer: Viewer;
  readonly view: View;
}
