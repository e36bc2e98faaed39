import type { EngineName } from '../../actors/engines/engine.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import { entryOf, nodeOf, placeAt } from '../../protocol/address.js';
import { createResponse, createVote, isCommitRequest } from '../../protocol/messages.js';
import { Mode, type ModeName, modeName } from '../../protocol/modes.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { Bench } from '../bench.js';
import { POLICY_RULES } from '../policy-rules.js';
import { AgentRig, ARRIVAL_CYCLES, UNIT_TITLES } from '../rigs/agent-rig.js';
import type { Effect, Move, Searcher } from '../rigs/moves.js';
import { type Lock, taskOf } from '../rigs/task.js';
import {
  type PipelineConfig,
  type PipelineContext,
  type PipelineEvent,
  pipelineSpec,
  SAID,
  WHO_MAY_ACT,
} from '../spec/pipeline.js';
import { modeText } from '../spec/specification.js';
import { assignments, WOUNDING } from '../variants.js';
import { difference } from './difference.js';
import { type Driver, type Path, Suite } from './suite.js';

export interface PipelineSuite {
  readonly settings: Settings;
  readonly suite: Suite<PipelineEvent, PipelineContext>;
}

type PipelineStep = Path<PipelineEvent, PipelineContext>[number];

/** All different, so that a cost taken from the wrong setting shows. At 1000 MHz a nanosecond is a cycle. */
const COSTS = { accessCycles: 3, loadCyclesPerLock: 11, sendCycles: 5, receiveCycles: 7, timeoutCycles: 100 };
const CLOCK = { clockMHz: 1000, memoryLatencyNs: 13, backoffCycles: 1 };
const REORDERING_PORT_NS = 10;

const lockText = ({ mode, place }: Lock): string => (nodeOf(place) === 0 ? mode : `${mode} on node ${nodeOf(place)}`);

/** `X@1` is X on node 1. Each request is for an entry of its own, except that `X#0` is for that of the first. */
function requestOf(text: string, position: number): Lock {
  const [, mode, entry = position, node = 0] = /(\w+)(?:#(\d))?(?:@(\d))?/.exec(text) ?? [];
  return { mode: mode as ModeName, place: placeAt(0, 0, Number(entry), Number(node)) };
}

function tell({ event, expected }: PipelineStep, passed: boolean): string[] {
  const causes = {
    load: event.type === 'load' && `a transaction with ${event.task.locks.map(lockText).join(', ')} is fetched`,
    vote: event.type === 'vote' && `← ${MESSAGE_TITLES[event.kind]} from node ${event.node}`,
    leave: "the message leaves the Coordinator's register",
    log: 'the Coordinator takes its turn',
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

function suiteOf(variant: Partial<Settings>, transactions: readonly string[]): PipelineSuite {
  const settings = resolveSettings({ ...COSTS, ...CLOCK, ...variant, slots: 1 });
  const config: PipelineConfig = {
    ...settings,
    memoryCycles: CLOCK.memoryLatencyNs,
    portCycles: variant.hbmPort === 'reordering' ? REORDERING_PORT_NS : 0,
    arrivalCycles: variant.arrivalRate ? ARRIVAL_CYCLES : 0,
    twoPhase: variant.commitProtocol === 'two-phase',
    thinkCycles: variant.thinkNs ?? 0,
    wounds: POLICY_RULES[settings.policy].wounds,
  };
  const tasks = transactions.map((text) => taskOf(text.split(' ').map(requestOf), settings.acquire));
  const name = `one slot of a Transaction Agent with ${assignments(variant).join(' ') || "the paper's design"}`;
  return { settings, suite: new Suite(name, () => pipelineSpec(config, tasks), tell) };
}

export const PIPELINE_SUITES: readonly PipelineSuite[] = [
  suiteOf({}, ['IS', 'S X', 'X SIX', 'NL IX']),
  suiteOf({ retries: 1 }, ['X', 'X X']),
  suiteOf({ burstLoad: true }, ['X', 'S S']),
  suiteOf({ outstandingAccesses: 2, hbmPort: 'ideal' }, ['S', 'X S X']),
  suiteOf({ outstandingAccesses: 2, hbmPort: 'reordering' }, ['X S']),
  suiteOf({ arrivalRate: 1 }, ['X']),
];

export const DISTRIBUTED_SUITES: readonly PipelineSuite[] = [
  suiteOf({ nodes: 3, commitProtocol: 'two-phase' }, ['X X@1', 'X@1 X@2', 'S@1 X@2']),
  suiteOf({ nodes: 2, commitProtocol: 'two-phase', retries: 1 }, ['X@1 X']),
  suiteOf({ nodes: 2, commitProtocol: 'one-phase' }, ['X X@1']),
];

const WOUNDS = { policy: WOUNDING[0].policy };
const THINKS = { acquire: 'interactive', thinkNs: 23 } as const;

export const LOCKING_SUITES: readonly PipelineSuite[] = [
  suiteOf({ ...WOUNDS, retries: 1 }, ['X S']),
  suiteOf({ acquire: 'ordered' }, ['S X']),
  suiteOf({ ...WOUNDS, ...THINKS }, ['S S X#0 S#0', 'X S#0 IX#1']),
  suiteOf({ ...WOUNDS, acquire: 'interactive', retries: 1 }, ['S X#0']),
  suiteOf({ ...WOUNDS, ...THINKS, nodes: 2, commitProtocol: 'two-phase' }, ['S@1 X X#0@1', 'IS@1 S#0@1']),
];

function outputsOf(effect: Effect): string[] {
  switch (effect.kind) {
    case 'send': {
      const { request } = effect;
      const { kind, mode, index, place, upgrade, items = 0 } = request;
      if (isCommitRequest(request)) return [SAID.toVoter(kind, nodeOf(place), request.writes)];
      const lock = entryOf(place) === index ? index : Number.NaN;
      return [SAID.request(kind, modeText(modeName(mode), upgrade), lock, items)];
    }
    case 'access':
      return [SAID.access(effect.write ? 'write' : 'read', effect.index, effect.cycle, effect.doneAt)];
    case 'log':
      return [SAID.log];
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
const actorsText = (actors: readonly string[]): string =>
  actors.map((actor) => `the ${UNIT_TITLES[actor as Searcher] ?? actor}`).join(' and ') || 'nothing';

/** Only one unit may act at a time, as the step before has checked, so the event need not name it. */
function movesFor(rig: AgentRig, event: PipelineEvent): Move[] {
  if (event.type === 'answer' || event.type === 'vote') {
    const { locks } = rig.tasks[rig.tasks.length - 1];
    const index = event.type === 'vote' ? locks.findIndex(({ place }) => nodeOf(place) === event.node) : event.lock;
    const lock = { agent: 0, slot: 0, index, place: locks[index].place, mode: Mode[locks[index].mode] };
    const response = event.type === 'vote' ? createVote(event.kind, lock) : createResponse(event.kind, lock, false);
    return [{ kind: 'receive', response }];
  }
  const [move] = rig.moves();
  if (!('stage' in move) || event.type === 'runDry') return [move];
  const work: Move = { kind: event.type === 'portFull' ? 'stall' : 'work', stage: move.stage };
  return move.kind === 'find' ? [move, work] : [work];
}

function take(rig: AgentRig, { event, expected, state }: PipelineStep): string | undefined {
  if (event.type === 'load') rig.tasks = [...rig.tasks, event.task];
  const results = movesFor(rig, event).map((move) => rig.make(move));
  const outputs = results.flatMap(({ effects }) => effects.flatMap(outputsOf));
  const wrong = difference(expected, { outputs, cycles: results.reduce((sum, result) => sum + result.cycles, 0) });
  if (wrong) return wrong;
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
