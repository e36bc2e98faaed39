import type { EngineName } from '../../actors/engines/engine.js';
import type { Bench, Counterexample } from '../bench.js';
import { LOCK_VARIANTS, PAPER } from '../variants.js';
import { lockDriver, lockSuites } from './lock-suites.js';
import { PIPELINE_SUITES, pipelineDriver } from './pipeline-suites.js';
import { realLockAgent } from './real-lock-agent.js';

export interface PathsReport {
  /** Of the specifications. */
  readonly states: number;
  readonly transitions: number;
  readonly paths: number;
  readonly steps: number;
  readonly counterexample?: Counterexample;
}

/** A Lock Agent must take what its `tableCycles` port says, which is 1 in the accelerator. */
const SLOW_TABLE_CYCLES = 4;

/** XState is some ten times slower, so it takes the first specification of each kind only. */
const enginesFor = (position: number): EngineName[] => (position === 0 ? ['compiled', 'xstate'] : ['compiled']);

/** Drives the real Lock Agent, stages and slot along every path of every specification. */
export async function checkPaths(bench: Bench): Promise<PathsReport> {
  const ofLocks = [...LOCK_VARIANTS.flatMap((variant) => lockSuites(variant)), ...lockSuites(PAPER, SLOW_TABLE_CYCLES)];
  const jobs = [
    ...PIPELINE_SUITES.map(({ suite, settings }, n) => ({
      suite,
      engines: enginesFor(n),
      walk: (engine: EngineName) => suite.check(pipelineDriver(bench, engine, settings)),
    })),
    ...ofLocks.map(({ suite, config }, n) => ({
      suite,
      engines: enginesFor(n),
      walk: (engine: EngineName) => suite.check(lockDriver(realLockAgent(bench, engine, config), config)),
    })),
  ];
  const report = { states: 0, transitions: 0, paths: 0, steps: 0 };
  for (const [n, { suite, engines, walk }] of jobs.entries()) {
    const { graph, paths } = await suite.generate();
    report.states += graph.states.length;
    report.transitions += graph.states.reduce((sum, { length }) => sum + length, 0);
    report.paths += paths.length;
    report.steps += paths.reduce((sum, { length }) => sum + length, 0);
    for (const engine of engines) {
      const found = await walk(engine);
      if (!found) continue;
      const message = engine === engines[0] ? found.message : `On the ${engine} engine only: ${found.message}`;
      return { ...report, counterexample: { ...found, message } };
    }
    bench.onProgress?.((n + 1) / jobs.length);
  }
  return report;
}
