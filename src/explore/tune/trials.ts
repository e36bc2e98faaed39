import type { Run } from '../../emulation/emulate.js';
import { InputError, RunError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { type Measured, measure, sampleOf } from '../compare/measured.js';
import type { EmulationPool } from '../pool.js';
import { rerunCommand } from '../rerun.js';
import { type Candidate, identityOf } from './designs.js';

/** What is known of a design, from its latest runs. */
export interface Trial extends Candidate, Measured {
  readonly confirmed: boolean;
}

/** Setting up a run takes about as long as emulating this many events. */
const SETUP_EVENTS = 150_000;

/** Runs designs and remembers how they did. Work is counted in events, so a search is the same on any machine. */
export class Trials {
  events = 0;
  readonly warnings = new Set<string>();
  private readonly byIdentity = new Map<string, Trial>();

  constructor(
    private readonly pool: EmulationPool,
    private readonly countSkipped: boolean,
    private readonly onRun: () => void,
  ) {}

  get all(): Trial[] {
    return [...this.byIdentity.values()];
  }

  has(candidate: Candidate): boolean {
    return this.byIdentity.has(identityOf(candidate));
  }

  async run(
    candidates: readonly Candidate[],
    runsOf: (settings: Settings) => Settings[],
    confirmed: boolean,
  ): Promise<void> {
    const runs = candidates.map(({ settings }) => runsOf(settings));
    const results: Run[] = [];
    await this.pool.each(runs.flat(), {
      onOutcome: (outcome, index) => {
        if (!outcome.ok && outcome.badInput) throw new InputError(outcome.error);
        if (!outcome.ok) throw new RunError(`${outcome.error}\nTo repeat it: npx ${rerunCommand(runs.flat()[index])}`);
        results[index] = outcome.run;
        this.events += SETUP_EVENTS + outcome.run.host.events;
        if (confirmed) for (const warning of outcome.warnings) this.warnings.add(warning);
        this.onRun();
      },
    });
    candidates.forEach((candidate, n) => {
      const samples = results.splice(0, runs[n].length).map((run, repeat) => sampleOf(runs[n][repeat], run, repeat));
      this.byIdentity.set(identityOf(candidate), { ...candidate, ...measure(samples, this.countSkipped), confirmed });
    });
  }
}
