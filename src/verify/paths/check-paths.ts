import type { EventObject } from 'xstate';
import type { EngineName } from '../../actors/engines/engine.js';
import type { AnyMachineName } from '../../machines/machines.js';
import { STAGES } from '../../protocol/life-cycle.js';
import { CLIENT_SUITE, clientDriver, SERVER_SUITES, serverDriver } from '../baseline/suites.js';
import type { Bench, Counterexample } from '../bench.js';
import { LOCK_VARIANTS, PAPER } from '../variants.js';
import { lockDriver, lockSuites } from './lock-suites.js';
import { RECEIVER_SUITE, receiverDriver, SENDER_SUITES, senderDriver } from './packet-suites.js';
import { PARTICIPANT_SUITES, participantDriver } from './participant-suites.js';
import { DISTRIBUTED_SUITES, PIPELINE_SUITES, pipelineDriver } from './pipeline-suites.js';
import { realLockAgent } from './real-lock-agent.js';
import type { Driver, Suite } from './suite.js';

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

/** One specification, and the real machines that are driven along its paths. */
interface Job {
  readonly drives: readonly AnyMachineName[];
  readonly engines: readonly EngineName[];
  generate(): Promise<{ graph: { states: readonly unknown[][] }; paths: readonly (readonly unknown[])[] }>;
  walk(engine: EngineName): Promise<Counterexample | undefined>;
}

function job<E extends EventObject, C extends { expected: unknown }>(
  drives: Job['drives'],
  suite: Suite<E, C>,
  driver: (engine: EngineName) => Driver<E, C>,
  onXState = true,
): Job {
  const engines: EngineName[] = onXState ? ['compiled', 'xstate'] : ['compiled'];
  return { drives, engines, generate: () => suite.generate(), walk: (engine) => suite.check(driver(engine)) };
}

/** XState is some ten times slower, so of the many specifications for one node it takes the first of each kind only. */
function jobsFor(bench: Bench): Job[] {
  const ofLocks = [...LOCK_VARIANTS.flatMap((variant) => lockSuites(variant)), ...lockSuites(PAPER, SLOW_TABLE_CYCLES)];
  return [
    ...PIPELINE_SUITES.map(({ suite, settings }, n) =>
      job([...STAGES, 'slot'], suite, (engine) => pipelineDriver(bench, engine, settings), n === 0),
    ),
    ...ofLocks.map(({ suite, config }, n) =>
      job(['lockAgent'], suite, (engine) => lockDriver(realLockAgent(bench, engine, config), config), n === 0),
    ),
    ...SENDER_SUITES.map(({ suite, batchMessages }) =>
      job(['packetSender'], suite, (engine) => senderDriver(bench, engine, batchMessages)),
    ),
    job(['packetReceiver'], RECEIVER_SUITE, (engine) => receiverDriver(bench, engine)),
    ...PARTICIPANT_SUITES.map((suite) => job(['remoteAgent'], suite, (engine) => participantDriver(bench, engine))),
    ...DISTRIBUTED_SUITES.map(({ suite, settings }) =>
      job(['coordinator', 'twoPhaseSlot', 'twoPhaseReceiver'], suite, (engine) =>
        pipelineDriver(bench, engine, settings),
      ),
    ),
    ...SERVER_SUITES.map(({ suite, policy }, n) =>
      job(['server'], suite, (engine) => serverDriver(bench, engine, policy), n === 0),
    ),
    job(['client'], CLIENT_SUITE, (engine) => clientDriver(bench, engine)),
  ];
}

/** Drives the real machines along every path of every specification, beginning with any that are swapped. */
export async function checkPaths(bench: Bench): Promise<PathsReport> {
  const rank = ({ drives }: Job): number => (drives.some((name) => bench.swapped?.[name]) ? 0 : 1);
  const jobs = jobsFor(bench).sort((a, b) => rank(a) - rank(b));
  const report = { states: 0, transitions: 0, paths: 0, steps: 0 };
  for (const [n, { generate, engines, walk }] of jobs.entries()) {
    const { graph, paths } = await generate();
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
