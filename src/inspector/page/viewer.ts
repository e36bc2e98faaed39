import { nodePrefix } from '../../protocol/actor-names.js';
import { homeOf } from '../../protocol/design-name.js';
import { messageOf } from '../../protocol/errors.js';
import type { Direction, Frame, MarkKind, Moment, Outline, RunReport } from '../api.js';
import { holderOf, localName, nodeOfActor } from '../names.js';
import { type Address, addressText, FOLLOW, type TxnPlace } from './address.js';
import { ask, askServer, type Query } from './ask.js';
import { download, isOneFile, ownMarkup } from './file.js';
import { lookOf, MARKS } from './words.js';

export const SPEEDS = [
  { unit: 'event', perSecond: 1 },
  { unit: 'event', perSecond: 4 },
  { unit: 'cycle', perSecond: 8 },
  { unit: 'cycle', perSecond: 30 },
  { unit: 'cycle', perSecond: 200 },
  { unit: 'cycle', perSecond: 2000 },
  { unit: 'cycle', perSecond: 20_000 },
  { unit: 'cycle', perSecond: 200_000 },
  { unit: 'cycle', perSecond: 2_000_000 },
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
  /** The Lock Agent whose table is listed, by its name within the node. Absent: all. */
  readonly table?: string;
  /** How many entries are listed. Absent: the first few. */
  readonly entries?: number;
  /** The node that the timeline shows when it has no room for all nodes. */
  readonly timelineNode: number;
  readonly detail: Required<Address>['detail'];
  readonly overview: Required<Address>['overview'];
  /** The architecture is an overview: one line for each agent and channel, and a coloured cell for each actor. */
  readonly compact: boolean;
  readonly playing: boolean;
  /** A position in `SPEEDS`. */
  readonly speed: number;
  readonly busy: boolean;
  readonly notice?: string;
  /** What to look at, until the first move. */
  readonly hint?: string;
  /** Absent until the run has been emulated to its end. */
  readonly report?: RunReport;
}

function hasActor({ settings, actors }: Outline, actor: string): boolean {
  const node = nodeOfActor(actor);
  return node < settings.nodes && actors.some(({ id }) => nodePrefix(settings, node) + id === actor);
}

const isOver = ({ digest, fault }: Frame): boolean => digest !== null || fault !== null;

const txnQuery = (txn: TxnPlace | undefined): Query => ({ agent: txn?.agent, slot: txn?.slot, begin: txn?.begin });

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

  static async open(address: Address): Promise<Viewer> {
    const { run } = address;
    const outline = await ask('outline', { run });
    const opening = address.moment || address.actor || address.txn ? null : await ask('opening', { run });
    const { txn, actor: named } = opening ?? address;
    const moment = opening ? { cycle: opening.cycle } : (address.moment ?? { step: 0 });
    const { settings } = outline;
    const actor =
      named === FOLLOW
        ? undefined
        : named && hasActor(outline, named)
          ? named
          : holderOf(settings, { agent: 0, slot: 0 });
    const frame = await ask('frame', { run, ...moment, actor, ...txnQuery(txn) });
    const detail = address.detail ?? (txn ? 'transaction' : 'cluster');
    const speed = outline.brief ? lookOf(settings).cyclesPerSecond : 2000;
    return new Viewer(outline, {
      frame,
      actor,
      txn,
      timelineNode: txn ? homeOf(settings, txn.agent) : frame.node,
      detail: detail === 'cluster' && settings.nodes === 1 ? 'statechart' : detail,
      overview: address.overview ?? 'timeline',
      compact: lookOf(settings).isLarge(settings),
      playing: false,
      speed: SPEEDS.findIndex(({ perSecond }) => perSecond === speed),
      busy: false,
      hint: opening?.hint,
    });
  }

  get address(): Address {
    const { frame, actor = FOLLOW, txn, detail, overview } = this.view;
    return { run: this.outline.id, moment: frame.moment, actor, txn, detail, overview };
  }

  async emulateToEnd(signal: AbortSignal): Promise<void> {
    const report = await ask('report', { run: this.outline.id }, signal).catch((error) => ({
      fault: messageOf(error),
    }));
    if (signal.aborted) return;
    this.set({ report });
    // The length of the run is known by now.
    if (!this.view.frame.length.exact) this.focus({});
    if ('digest' in report) document.documentElement.dataset.digest = report.digest;
  }

  async save(): Promise<void> {
    const { design, carries } = this.outline;
    const address = addressText(this.address);
    try {
      download(isOneFile ? ownMarkup() : await askServer('file', ''), `lockloom-${design}.html`, address);
      const contents = new Intl.ListFormat('en').format(['the emulator', 'your settings', ...carries]);
      this.set({ notice: `The saved file contains ${contents}.` });
    } catch (error) {
      this.set({ notice: messageOf(error) });
    }
  }

  set(change: Partial<View>): void {
    this.view = { ...this.view, ...change };
    this.onChange(this.view);
  }

  /** Changes the view and fetches the frame again, for choices that affect what a frame holds. */
  focus(change: Partial<Pick<View, 'actor' | 'txn' | 'table' | 'entries' | 'detail' | 'compact'>>): void {
    this.set(change);
    void this.move(({ moment }) => moment);
  }

  /** Opens another node, and chooses the same unit there as in the current node. */
  openNode(node: number): void {
    const actor = nodePrefix(this.outline.settings, node) + localName(this.view.actor ?? this.view.frame.chosen.actor);
    this.set({ timelineNode: node });
    this.focus({ actor });
  }

  stepNode(by: number): void {
    const { nodes } = this.outline.settings;
    const { actor, frame } = this.view;
    if (nodes > 1) this.openNode((nodeOfActor(actor ?? frame.chosen.actor) + by + nodes) % nodes);
  }

  chooseTransaction(txn: TxnPlace): void {
    this.set({ timelineNode: homeOf(this.outline.settings, txn.agent) });
    this.focus({ txn, detail: 'transaction' });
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
      // If nothing happened in this cycle, stepping back goes to the latest event itself.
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
      // A deadlock is marked at the timeout that ends it, and is still whole a cycle before.
      const lead = kind === 'deadlock' ? 1 : 0;
      const mark = await ask('mark', { run: this.outline.id, kind, direction, cycle: cycle + lead }, signal);
      if (!mark) {
        this.set({
          notice: `There is no ${direction === 'next' ? 'later' : 'earlier'} ${MARKS[kind].noun} in this run.`,
        });
        return moment;
      }
      this.set({ actor: mark.actor });
      this.chooseTransaction(mark.txn);
      return { cycle: mark.cycle - lead };
    });
  }

  changeSpeed(by: number): void {
    this.set({ speed: Math.min(SPEEDS.length - 1, Math.max(0, this.view.speed + by)) });
  }

  togglePlay(): void {
    const { playing, frame } = this.view;
    this.stop();
    if (playing) return;
    if (isOver(frame)) void this.move(() => ({ step: 0 }));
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
      if (!signal.aborted && isOver(this.view.frame)) this.stop();
    }
  }

  /** With no actor chosen, the page follows the latest transition to its node, except while playing or listing one table. */
  private wantedParts(): Query {
    const { actor, table, entries, playing, frame, txn } = this.view;
    const node = actor ? nodeOfActor(actor) : playing || table ? frame.node : undefined;
    return {
      actor,
      node,
      entries,
      ...txnQuery(txn),
      table: table && nodePrefix(this.outline.settings, node ?? 0) + table,
    };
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
        if (moment !== this.view.frame.moment) this.set({ hint: undefined });
        this.set({ frame: await ask('frame', { run: this.outline.id, ...moment, ...this.wantedParts() }, signal) });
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
