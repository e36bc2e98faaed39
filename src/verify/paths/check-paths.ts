import { STAGES } from '../../protocol/life-cycle.js';
import { BASELINE_JOBS } from '../baseline/suites.js';
import type { Bench, Counterexample } from '../bench.js';
import { extensionsOf, INTERACTIVE, inTurn, LOCK_VARIANTS, PAPER, WOUNDING } from '../variants.js';
import type { Job } from './job.js';
import { type LockSuite, lockDriver, lockSuites } from './lock-suites.js';
import { PACKET_JOBS } from './packet-suites.js';
import { PARTICIPANT_JOBS } from './participant-suites.js';
import {
  DISTRIBUTED_SUITES,
  LOCKING_SUITES,
  PIPELINE_SUITES,
  type PipelineSuite,
  pipelineDriver,
} from './pipeline-suites.js';
import { realLockAgent } from './real-lock-agent.js';
import type { Size } from './suite.js';

export type PathsReport = Size & { readonly counterexample?: Counterexample };

/** A Lock Agent must take what its `tableCycles` port says, which is 1 in the accelerator. */
const SLOW_TABLE_CYCLES = 4;

function pipelineJob(drives: Job['drives'], { suite, settings }: PipelineSuite, onXState: boolean): Job {
  return { drives, suite, onXState, walk: (bench, engine) => suite.check(pipelineDriver(bench, engine, settings)) };
}

function lockJob(drives: Job['drives'], { suite, config }: LockSuite, onXState: boolean): Job {
  const walk: Job['walk'] = (bench, engine) => suite.check(lockDriver(realLockAgent(bench, engine, config), config));
  return { drives, suite, onXState, walk };
}

function allJobs(): Job[] {
  const ofLocks = [...LOCK_VARIANTS.flatMap((variant) => lockSuites(variant)), ...lockSuites(PAPER, SLOW_TABLE_CYCLES)];
  const ofExtended = [
    ...WOUNDING.flatMap((variant) => lockSuites(variant, SLOW_TABLE_CYCLES)),
    // The last shape has X alone, and so no upgrade.
    ...INTERACTIVE.flatMap((variant) => lockSuites(variant).slice(0, -1)),
  ];
  return [
    ...PIPELINE_SUITES.map((each, n) => pipelineJob([...STAGES, 'slot'], each, n === 0)),
    ...ofLocks.map((each, n) => lockJob(['lockAgent'], each, n === 0)),
    ...PACKET_JOBS,
    ...PARTICIPANT_JOBS,
    ...DISTRIBUTED_SUITES.map((each) => pipelineJob(['coordinator', 'twoPhaseSlot', 'twoPhaseReceiver'], each, true)),
    ...BASELINE_JOBS,
    ...ofExtended.map((each, n) => lockJob(extensionsOf(each.config, ['lockAgent']), each, n === 0)),
    ...LOCKING_SUITES.map((each, n) => pipelineJob(extensionsOf(each.settings, [...STAGES, 'slot']), each, n === 0)),
  ];
}

/** Drives the real machines along every path of every specification, beginning with any that are swapped. */
export async function checkPaths(bench: Bench): Promise<PathsReport> {
  const jobs = inTurn(bench, allJobs(), ({ drives }) => drives);
  const report: Size = { states: 0, transitions: 0, paths: 0, steps: 0 };
  for (const [n, { suite, onXState, walk }] of jobs.entries()) {
    for (const [what, count] of Object.entries(await suite.size())) report[what as keyof Size] += count;
    const counterexample = await walk(bench, 'compiled');
    if (counterexample) return { ...report, counterexample };
    const found = onXState && (await walk(bench, 'xstate'));
    if (found)
      return { ...report, counterexample: { ...found, message: `On the xstate engine only: ${found.message}` } };
    bench.onProgress?.((n + 1) / jobs.length);
  }
  return report;
}
