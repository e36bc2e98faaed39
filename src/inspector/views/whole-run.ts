import { caveatsOf } from '../../analysis/caveats/caveats.js';
import { watchesFor } from '../../analysis/caveats/watches.js';
import { HistoryChecker } from '../../analysis/check/history-checker.js';
import { ConflictObserver } from '../../analysis/diagnosis/conflict-observer.js';
import { explainRun } from '../../analysis/diagnosis/explanation.js';
import { summarise } from '../../analysis/result.js';
import { diagnosisLines } from '../../emulation/report/diagnosis.js';
import { closingLines, runReport } from '../../emulation/report/report.js';
import type { RunReport } from '../api.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';
import { Replay } from '../replay/replay.js';

const SLICE_MS = 15;

/** A replay to the end, with the observers that `lockloom run` has, for the same report. */
export class WholeRun {
  readonly replay: Replay;
  private readonly conflicts: ConflictObserver;
  private readonly watches: ReturnType<typeof watchesFor>;
  private readonly checker: HistoryChecker | undefined;
  private busyMs = 0;
  private finalReport: RunReport | undefined;

  constructor(private readonly run: RepeatableRun) {
    const { settings, source, machines } = run;
    this.conflicts = new ConflictObserver(settings);
    this.watches = watchesFor(settings, source.builtIn === true);
    this.checker = machines && new HistoryChecker(settings);
    const observers = [this.conflicts, this.checker, ...Object.values(this.watches)].filter((it) => it !== undefined);
    this.replay = new Replay(run, {
      kinds: observers.flatMap(({ kinds }) => kinds),
      next(event) {
        for (const observer of observers) if (observer.kinds.includes(event.kind)) observer.next(event);
      },
    });
  }

  /** A short turn of work. Returns whether there is more to do. */
  async advance(): Promise<boolean> {
    const from = performance.now();
    await this.replay.run({ when: () => performance.now() > from + SLICE_MS });
    this.busyMs += performance.now() - from;
    return !this.replay.finished;
  }

  report(): RunReport {
    this.finalReport ??= this.conclude();
    return this.finalReport;
  }

  private conclude(): RunReport {
    const fault = this.replay.fault();
    if (fault) return { fault };
    const { settings, source, module } = this.run;
    const { accelerator } = this.replay;
    const readout = accelerator.readout();
    // The page can change to a design or a platform that has no place for the user's machines.
    const machinesUnused = module && accelerator.ownCharts.size + readout.ownLinks.length === 0;
    const input = this.replay.supply.inputCounts();
    const builtIn = source.builtIn === true;
    const result = summarise(settings, readout, input, builtIn);
    const reading = source.reading?.();
    const { timeouts, upgrades } = this.watches;
    const watched = { falseTimeoutShare: timeouts?.falseShare, upgrade: upgrades?.shared(), machinesUnused };
    const caveats = caveatsOf({ settings, result, agents: readout.agents, input, builtIn, reading, ...watched });
    const { findings } = this.conflicts;
    const evidence = { settings, result, findings, files: source.files ?? 0, nameOfKey: source.nameOfKey };
    const host = { engine: 'compiled', threads: 1, wallSeconds: this.busyMs / 1000, events: readout.events } as const;
    // The page shows the caveats above the text.
    const run = {
      config: settings,
      result,
      caveats: [],
      reading,
      machines: machinesUnused ? undefined : module,
      check: this.checker?.finish(),
      host,
    };
    const text = runReport(run, [...diagnosisLines(explainRun(evidence), settings), ...closingLines(run)]);
    const remarks = [...new Set(readout.resting.flatMap((actor) => actor.remarks))];
    return { digest: result.digest, text, caveats, remarks, safe: run.check?.ok !== false };
  }
}
