import type { EngineName } from '../../actors/engines/engine.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import { entryOf, placeAt } from '../../protocol/address.js';
import { STAGE_TITLES, type Stage } from '../../protocol/life-cycle.js';
import { createResponse } from '../../protocol/messages.js';
import { Mode, type ModeName, modeName } from '../../protocol/modes.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { Bench } from '../bench.js';
import { AgentRig, ARRIVAL_CYCLES } from '../rigs/agent-rig.js';
import type { Effect, Move } from '../rigs/moves.js';
import {
  type PipelineConfig,
  type PipelineContext,
  type PipelineEvent,
  pipelineSpec,
  SAID,
  WHO_MAY_ACT,
} from '../spec/pipeline.js';
import { assignments } from '../variants.js';
import { type Driver, type Path, Suite } from './suite.js';

interface PipelineSuite {
  readonly settings: Settings;
  readonly suite: Suite<PipelineEvent, PipelineContext>;
}

type PipelineStep = Path<PipelineEvent, PipelineContext>[number];
type Variant = Partial<
  Pick<Settings, 'hbmPort' | 'arrivalRate'> & Pick<PipelineConfig, 'retries' | 'burstLoad' | 'outstandingAccesses'>
>;

/** All different, so that a cost taken from the wrong setting shows. At 1000 MHz a nanosecond is a cycle. */
const COSTS = { accessCycles: 3, loadCyclesPerLock: 11, sendCycles: 5, receiveCycles: 7, timeoutCycles: 100 };
const CLOCK = { clockMHz: 1000, memoryLatencyNs: 13, backoffCycles: 1 };
const REORDERING_PORT_NS = 10;

function tell({ event, expected }: PipelineStep, passed: boolean): string[] {
  const causes = {
    load: event.type === 'load' && `a transaction with ${event.modes.join(', ')} is fetched`,
    answer: event.type === 'answer' && `← ${MESSAGE_TITLES[event.kind]} for lock ${event.lock}`,
    send: passed && expected.outputs.length > 0 ? undefined : 'the port has room',
    portFull: 'the port is full',
    timer: 'the timer runs out',
    commit: 'the Commit Controller takes its turn',
    runDry: 'the workload ends',
  };
  const outputs = expected.outputs.map((output, n) => (event.type === 'send' && n === 0 ? `→ ${output}` : output));
  return [causes[event.type] || [], passed ? outputs : []].flat();
}

function suiteOf(variant: Variant, transactions: readonly string[]): PipelineSuite {
  const { retries = 0, burstLoad = false, outstandingAccesses = 1 } = variant;
  const costs = { ...COSTS, memoryCycles: CLOCK.memoryLatencyNs };
  const portCycles = variant.hbmPort === 'reordering' ? REORDERING_PORT_NS : 0;
  const arrivalCycles = variant.arrivalRate ? ARRIVAL_CYCLES : 0;
  const config = { ...costs, portCycles, arrivalCycles, retries, burstLoad, outstandingAccesses };
  const modes = transactions.map((text) => text.split(' ') as ModeName[]);
  const name = `one slot of a Transaction Agent with ${assignments(variant).join(' ') || "the paper's design"}`;
  return {
    settings: resolveSettings({ ...COSTS, ...CLOCK, ...variant, slots: 1 }),
    suite: new Suite(name, () => pipelineSpec(config, modes), tell),
  };
}

export const PIPELINE_SUITES: readonly PipelineSuite[] = [
  suiteOf({}, ['IS', 'S X', 'X SIX', 'NL IX']),
  suiteOf({ retries: 1 }, ['X', 'X X']),
  suiteOf({ burstLoad: true }, ['X', 'S S']),
  suiteOf({ outstandingAccesses: 2, hbmPort: 'ideal' }, ['S', 'X S X']),
  suiteOf({ outstandingAccesses: 2, hbmPort: 'reordering' }, ['X S']),
  suiteOf({ arrivalRate: 1 }, ['X']),
];

function outputsOf(effect: Effect): string[] {
  switch (effect.kind) {
    case 'send': {
      const { kind, mode, index, place } = effect.request;
      return [SAID.request(kind, modeName(mode), entryOf(place) === index ? index : Number.NaN)];
    }
    case 'access':
      return [SAID.access(effect.write ? 'write' : 'read', effect.index, effect.cycle, effect.doneAt)];
    case 'timer':
      return [SAID.timer(effect.cycles)];
    case 'end':
      return [SAID.end(effect.outcome, effect.attempt, effect.last)];
    case 'enter':
      return effect.state === 'loaded' || effect.state === 'committed' ? [SAID.over(effect.state, effect.cycle)] : [];
    default:
      return [];
  }
}

const actorOf = (move: Move): string => ('stage' in move ? move.stage : move.kind);
const listed = (items: readonly string[]): string => items.join(', then ') || 'no output';
const actorsText = (actors: readonly string[]): string =>
  actors.map((actor) => `the ${STAGE_TITLES[actor as Stage] ?? actor}`).join(' and ') || 'nothing';

/** Only one unit may act at a time, as the step before has checked, so the event need not name it. */
function movesFor(rig: AgentRig, event: PipelineEvent): Move[] {
  if (event.type === 'answer') {
    const { place, mode } = rig.tasks[rig.tasks.length - 1][event.lock];
    const lock = { agent: 0, slot: 0, index: event.lock, place, mode: Mode[mode] };
    return [{ kind: 'receive', response: createResponse(event.kind, lock, false) }];
  }
  const [move] = rig.moves();
  if (!('stage' in move) || event.type === 'runDry') return [move];
  const work: Move = { kind: event.type === 'portFull' ? 'stall' : 'work', stage: move.stage };
  return move.kind === 'find' ? [move, work] : [work];
}

function take(rig: AgentRig, { event, expected, state }: PipelineStep): string | undefined {
  if (event.type === 'load') {
    rig.tasks = [...rig.tasks, event.modes.map((mode, entry) => ({ place: placeAt(0, 0, entry), mode }))];
  }
  const results = movesFor(rig, event).map((move) => rig.make(move));
  const outputs = listed(results.flatMap(({ effects }) => effects.flatMap(outputsOf)));
  const cycles = results.reduce((sum, result) => sum + result.cycles, 0);
  if (outputs !== listed(expected.outputs)) return `Expected ${listed(expected.outputs)}; got ${outputs}.`;
  if (cycles !== expected.cycles) return `Expected that to take ${expected.cycles} cycles; it took ${cycles}.`;
  const [due, actual] = [WHO_MAY_ACT[state], [...new Set(rig.moves().map(actorOf))]].map(actorsText);
  return due === actual ? undefined : `Expected ${due} to act next; ${actual} can.`;
}

export function pipelineDriver(
  bench: Bench,
  engine: EngineName,
  settings: Settings,
): Driver<PipelineEvent, PipelineContext> {
  const rig = new AgentRig(bench, engine, settings);
  const reset = rig.save();
  return () => {
    rig.restore(reset);
    rig.tasks = [];
    return (step) => take(rig, step);
  };
}
