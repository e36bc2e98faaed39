import type { EngineName } from '../../actors/engines/engine.js';
import { tryCharts } from '../../actors/host/own-charts.js';
import { NOT_YET } from '../../analysis/tracking/transaction-log.js';
import { designName, homeOf } from '../../protocol/design-name.js';
import { InputError, RunError } from '../../protocol/errors.js';
import { networkTiming } from '../../protocol/network.js';
import { nextTurn } from '../../protocol/next-turn.js';
import { platformOf } from '../../protocol/platform.js';
import type {
  Direction,
  Frame,
  Mark,
  MarkKind,
  Moment,
  Opening,
  Outline,
  RunEntry,
  RunReport,
  Timeline,
  TxnRef,
  TxnReport,
} from '../api.js';
import { localName } from '../names.js';
import { LogWindow, type Range } from '../replay/log-window.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';
import { Seeker } from '../replay/seeker.js';
import { type Focus, frameOf } from './frame.js';
import { isBrief, openingOf } from './opening.js';
import { phasesOf, reportOf } from './transaction.js';
import { WholeRun } from './whole-run.js';

/** A timeline with more than this could not be read, nor drawn quickly. */
const MOST_BARS = 3000;
const MARK_COLUMNS = 200;

interface Agents {
  readonly agent?: number;
  readonly node?: number;
}

/** One mark of a kind for each slot and column of the picture. */
function thinned(marks: readonly Mark[], { from, to }: Range): Mark[] {
  const column = (cycle: number): number => Math.floor(((cycle - from) / (to - from + 1)) * MARK_COLUMNS);
  const cell = ({ kind, txn, cycle }: Mark): string => `${kind} ${txn.agent} ${txn.slot} ${column(cycle)}`;
  return [...new Map(marks.toReversed().map((mark) => [cell(mark), mark])).values()].reverse();
}

/** Answers the page's questions about one run. An answer does not depend on what was asked before. */
export class Inspection {
  private readonly seeker: Seeker;
  private readonly window: LogWindow;
  private lastJob: Promise<unknown> = Promise.resolve();
  private whole: WholeRun | undefined;
  private closed = false;

  constructor(
    readonly run: RepeatableRun,
    engine: EngineName,
    mostLogSize?: number,
  ) {
    this.seeker = new Seeker(run, engine);
    this.window = new LogWindow(run, mostLogSize);
  }

  outline(): Omit<Outline, keyof RunEntry | 'runs' | 'changed' | 'form' | 'warnings' | 'carries'> {
    const { settings, machines } = this.run;
    const [{ registry, units }] = this.seeker.replay.accelerator.nodes;
    const { latencyCycles, batchMessages } = networkTiming(settings);
    return {
      design: designName(settings),
      settings,
      brief: isBrief(this.run),
      ownMachines: machines ? [...tryCharts(settings, machines).keys()] : [],
      linkCycles: platformOf(settings).messageCycles(settings),
      network: settings.nodes > 1 ? { latencyCycles, batchMessages } : null,
      actors: registry.handles.map(({ id, machine }) => ({ id: localName(id), chart: machine.id })),
      capacities: Object.fromEntries(units.queues.map(({ name, capacity }) => [localName(name), capacity])),
    };
  }

  /** Fills the log between the page's questions. For most runs that finds the length too. */
  async readAhead(cycle?: number, signal?: AbortSignal): Promise<void> {
    while (!this.closed && (await this.inTurn(() => this.window.readAhead(cycle), signal))) await nextTurn();
  }

  opening(signal?: AbortSignal): Promise<Opening | null> {
    return this.inTurn(() => openingOf(this.run, this.window, signal), signal);
  }

  /** The report needs a replay of its own, which advances between the page's other questions while someone waits for it. */
  async runReport(signal?: AbortSignal): Promise<RunReport> {
    this.whole ??= new WholeRun(this.run);
    const { whole } = this;
    while (await this.inTurn(() => whole.advance(), signal)) {
      if (this.closed) throw new RunError('This run has been closed.');
      await nextTurn();
    }
    return whole.report();
  }

  /** A moment beyond the end of the run gives the last one. */
  frame(moment: Moment, focus: Focus = {}, signal?: AbortSignal): Promise<Frame> {
    return this.inTurn(async () => {
      if (focus.actor !== undefined) this.seeker.replay.handleOf(focus.actor);
      this.requireNode(focus.node);
      const position = await this.seeker.seek(await this.withinRun(moment, signal), signal);
      const runLog = await this.window.at(position.cycle, signal);
      const length = this.window.length();
      const over = length.exact && position.cycle >= length.cycles;
      const fault = (over && this.window.fault) || null;
      const digest = over && !fault ? this.seeker.digest() : null;
      return { ...frameOf(position, runLog, focus), length, digest, fault };
    }, signal);
  }

  /** The step at which an actor next moves, or moved before its latest transition. */
  stepOf(actor: string, direction: Direction, moment: Moment, signal?: AbortSignal): Promise<number | null> {
    return this.inTurn(async () => {
      this.seeker.replay.handleOf(actor);
      const from = await this.withinRun(moment, signal);
      if (direction === 'previous') return this.seeker.previousStepOf(actor, from, signal);
      return (await this.seeker.nextStepOf(actor, from, signal)) ?? null;
    }, signal);
  }

  mark(kind: MarkKind, direction: Direction, cycle: number, signal?: AbortSignal): Promise<Mark | null> {
    const search = direction === 'next' ? 'nextMark' : 'previousMark';
    return this.inTurn(async () => (await this.window[search](kind, cycle, signal)) ?? null, signal);
  }

  /** The transactions of all agents, of one or of one node over a range, of which at least `cycle` is covered. */
  async timeline(cycle: number, range: Range, { agent, node }: Agents = {}, signal?: AbortSignal): Promise<Timeline> {
    this.requireNode(node);
    // A wide range of a large cluster takes seconds, and must not keep the page from stepping.
    await this.readAhead(range.to, signal);
    return this.inTurn(async () => {
      const runLog = await this.window.around(cycle, range, signal);
      const wanted = (txn: TxnRef): boolean =>
        (agent === undefined || txn.agent === agent) &&
        (node === undefined || homeOf(this.run.settings, txn.agent) === node);
      const distance = ({ begin }: TxnRef): number => Math.abs(begin - cycle);
      let from = Math.max(range.from, runLog.from);
      let to = runLog.replay.finished ? range.to : Math.min(range.to, runLog.to);
      const logs = runLog.alive(from, to).filter(({ ref }) => wanted(ref));
      for (const { ref, end } of logs.sort((a, b) => distance(a.ref) - distance(b.ref)).splice(MOST_BARS)) {
        if (ref.begin > cycle) to = Math.min(to, ref.begin);
        else from = Math.max(from, Math.min(end, cycle));
      }
      const marks = runLog.marks.filter((mark) => mark.cycle >= from && mark.cycle <= to && wanted(mark.txn));
      logs.sort(({ ref: a }, { ref: b }) => a.begin - b.begin);
      const bars = logs.map((log) => ({ txn: log.ref, phases: phasesOf(log, runLog.to) }));
      return { ...range, covered: [from, to], bars, marks: thinned(marks, range) };
    }, signal);
  }

  report({ agent, slot, begin }: Omit<TxnRef, 'id'>, signal?: AbortSignal): Promise<TxnReport> {
    return this.inTurn(async () => {
      const runLog = await this.window.at(begin, signal);
      const log = runLog
        .alive(begin, begin)
        .find(({ ref }) => ref.agent === agent && ref.slot === slot && ref.begin === begin);
      if (!log) throw new InputError(`No transaction began in slot ${slot} of agent ${agent} at cycle ${begin}.`);
      await this.window.around(begin, { from: begin, to: NOT_YET }, signal, () => log.end !== NOT_YET);
      return reportOf(log, runLog);
    }, signal);
  }

  close(): Promise<unknown> {
    this.closed = true;
    return this.inTurn(() => Promise.all([this.seeker.close(), this.window.close(), this.whole?.replay.close()]));
  }

  private async withinRun(moment: Moment, signal: AbortSignal | undefined): Promise<Moment> {
    if ('step' in moment) return moment;
    const known = this.window.length();
    const cycle = known.exact ? Math.min(moment.cycle, known.cycles) : moment.cycle;
    return { cycle: Math.min(cycle, (await this.window.at(cycle, signal)).to) };
  }

  private requireNode(node = 0): void {
    const { nodes } = this.run.settings;
    if (node >= nodes) throw new InputError(`This design has no node ${node}. Its last is ${nodes - 1}.`);
  }

  /** The replays serve one question at a time. */
  private inTurn<T>(job: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const result = this.lastJob.then(() => {
      signal?.throwIfAborted();
      return job();
    });
    this.lastJob = result.catch(() => {});
    return result;
  }
}
