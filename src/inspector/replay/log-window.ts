import { agentCount } from '../../protocol/design-name.js';
import type { Frame, Mark, MarkKind } from '../api.js';
import type { RepeatableRun } from './repeatable-run.js';
import { RunLog } from './run-log.js';

/** In locks; about 50 MB of logs. The whole basic run takes less than half of it. */
const MOST_SIZE = 2 ** 18;
const READ_AHEAD_SLICE_MS = 15;

export interface Range {
  readonly from: number;
  readonly to: number;
}

/** Moves a log of bounded size over the run, to wherever the page is looking. */
export class LogWindow {
  private runLog: RunLog;
  /** The latest range asked for did not fit. Starting again would not make it fit. */
  private crowded = false;
  private lastCycle: number | undefined;
  /** Why the run did not end well. It is known once the length is exact. */
  fault: string | undefined;

  constructor(
    private readonly run: RepeatableRun,
    private readonly mostSize = MOST_SIZE,
  ) {
    this.runLog = new RunLog(run);
  }

  length(): Frame['length'] {
    const { replay, to } = this.runLog;
    if (replay.finished && this.lastCycle === undefined) [this.lastCycle, this.fault] = [to, replay.fault()];
    if (this.lastCycle !== undefined) return { cycles: this.lastCycle, exact: true };
    const ended = Math.max(agentCount(this.run.settings), replay.accelerator.transactionsEnded());
    const share = Math.min(1, ended / Math.max(1, this.run.transactions));
    return { cycles: Math.max(1, Math.round(to / share)), exact: false };
  }

  /** A short turn of idle work, as far as nothing need be forgotten. Returns whether there is more to do. */
  async readAhead(cycle = Number.POSITIVE_INFINITY): Promise<boolean> {
    const { runLog } = this;
    const until = performance.now() + READ_AHEAD_SLICE_MS;
    await runLog.replay.run({ cycle, when: () => this.full || performance.now() > until });
    return !this.full && !runLog.replay.finished && runLog.to < cycle;
  }

  /** A log that holds `cycle` for certain, and as much of the range round it as fits. */
  async around(cycle: number, { from, to }: Range, signal?: AbortSignal, done?: () => boolean): Promise<RunLog> {
    if (this.runLog.from > (this.crowded ? cycle : from)) await this.restart();
    const { runLog } = this;
    const makeRoom = (): boolean => {
      this.trim(from);
      this.trim(cycle);
      return false;
    };
    await runLog.replay.run({ cycle, when: makeRoom }, signal);
    await runLog.replay.run({ cycle: to, when: () => done?.() || this.trim(from) }, signal);
    this.crowded = runLog.from > from;
    return runLog;
  }

  at(cycle: number, signal?: AbortSignal): Promise<RunLog> {
    return this.around(cycle, { from: cycle, to: cycle }, signal);
  }

  async nextMark(kind: MarkKind, after: number, signal?: AbortSignal): Promise<Mark | undefined> {
    const runLog = await this.at(after, signal);
    const find = (): Mark | undefined => runLog.marks.find((mark) => mark.kind === kind && mark.cycle > after);
    const foundElseTrim = (): boolean => {
      if (find()) return true;
      this.trim(runLog.to);
      return false;
    };
    await runLog.replay.run({ when: foundElseTrim }, signal);
    return find();
  }

  async previousMark(kind: MarkKind, before: number, signal?: AbortSignal): Promise<Mark | undefined> {
    for (let cycle = before - 1; cycle >= 0; cycle = Math.min(cycle, this.runLog.from) - 1) {
      const { marks } = await this.at(cycle, signal);
      const found = marks.findLast((mark) => mark.kind === kind && mark.cycle <= cycle);
      if (found) return found;
    }
    return undefined;
  }

  close(): Promise<void> {
    return this.runLog.replay.close();
  }

  private get full(): boolean {
    return this.runLog.size > this.mostSize;
  }

  /** Makes room for a while, if it can. Returns whether the log is still full. */
  private trim(keepFrom: number): boolean {
    if (this.full) this.runLog.forget(0.8 * this.mostSize, keepFrom);
    return this.full;
  }

  private async restart(): Promise<void> {
    await this.close();
    this.runLog = new RunLog(this.run);
  }
}
