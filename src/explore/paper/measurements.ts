import type { Result } from '../../analysis/result.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError, RunError } from '../../protocol/errors.js';
import { resolveSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { EmulationPool } from '../pool.js';
import type { Figure } from './figure.js';
import type { Setup } from './setups.js';

export interface Plan {
  readonly firstSeed: number;
  /** For each figure, before its `seedFactor`. */
  readonly seeds: number;
  /** Laid over every setup. */
  readonly overrides: SettingsInput;
}

/** Setups that are wanted together, on the same seeds. */
export type Demand = Pick<Figure, 'setups' | 'seedFactor'>;

const workOf = (settings: Settings): number => (settings.txns ?? 0) * agentCount(settings);

/** The runs behind some figures. A run that several of them need is made once. */
export class Measurements {
  private readonly results = new Map<string, Result>();

  constructor(readonly plan: Plan) {}

  async take(pool: EmulationPool, demands: readonly Demand[], onProgress?: (fraction: number) => void): Promise<this> {
    const wanted = demands.flatMap((demand) =>
      this.seedsOf(demand).flatMap((seed) => demand.setups.map((setup) => this.settingsOf(setup, seed))),
    );
    const distinct = new Map(wanted.map((settings) => [JSON.stringify(settings), settings]));
    // The longest first, so that no thread is left alone with one at the end.
    const points = [...distinct.values()].sort((a, b) => workOf(b) - workOf(a));
    const allWork = points.reduce((work, point) => work + workOf(point), 0);
    let done = 0;
    await pool.each(points, {
      onOutcome: (outcome, index) => {
        if (!outcome.ok) throw new (outcome.badInput ? InputError : RunError)(outcome.error);
        this.results.set(JSON.stringify(points[index]), outcome.run.result);
        done += workOf(points[index]);
        onProgress?.(done / allWork);
      },
    });
    return this;
  }

  /** One result for each seed. */
  resultsOf(setup: Setup): Result[] {
    return this.seedsOf({ setups: [setup] }).map((seed) => this.resultOf(setup, seed));
  }

  /** One value for each seed, or a single one where the figure needs no run. */
  valuesOf(figure: Figure): number[] {
    if (figure.setups.length === 0) return [figure.value()];
    return this.seedsOf(figure).map((seed) =>
      figure.value(...figure.setups.map((setup) => this.resultOf(setup, seed))),
    );
  }

  private seedsOf({ setups, seedFactor: wanted = 1 }: Demand): number[] {
    const seedFactor = Math.min(wanted, ...setups.map((setup) => setup.seedFactor ?? wanted));
    return Array.from(
      { length: Math.max(1, Math.round(this.plan.seeds * seedFactor)) },
      (_, n) => this.plan.firstSeed + n,
    );
  }

  private settingsOf(setup: Setup, seed: number): Settings {
    return resolveSettings(setup.settings, this.plan.overrides, { seed });
  }

  private resultOf(setup: Setup, seed: number): Result {
    const result = this.results.get(JSON.stringify(this.settingsOf(setup, seed)));
    if (!result) throw new RunError(`${setup.name} was not run with seed ${seed}.`);
    return result;
  }
}
