import { type AnyMachineName, NETWORK_MACHINES } from '../../machines/machines.js';
import { remembered } from '../../protocol/collections.js';
import { STAGES } from '../../protocol/life-cycle.js';
import { type Bench, deadlockNote } from '../bench.js';
import { POLICY_RULES } from '../policy-rules.js';
import { extensionsOf, inTurn, needsTimer } from '../variants.js';
import { AgentMachines } from './agent-machines.js';
import { AgentSide, type Rest } from './agent-side.js';
import { describeSteps, type Ending } from './describe-steps.js';
import { LockSide } from './lock-side.js';
import { NodeSide } from './node-side.js';
import { NumberedMessages } from './numbered-messages.js';
import type { Race } from './races.js';
import { type AgentPlan, allScenarios, LAYOUTS, type Scenario } from './scenarios.js';
import type { Served, Site } from './site.js';
import { type SmallSystem, STUCK } from './small-system.js';

interface SystemState {
  readonly views: readonly number[];
  readonly locks: readonly number[];
}

interface Sides {
  readonly agents: readonly AgentSide[];
  readonly sites: readonly Site[];
}

const ROOM_FOR_ALL = { waitQueueEntries: 6, probeLimit: 6 };

/** Builds small accelerators. What it has learnt about one agent or Lock Agent serves every system that has the same. */
export class AcceleratorSystems {
  readonly numberedMessages = new NumberedMessages();
  readonly races = new Set<Race>();
  private readonly sides = new Map<string, AgentSide | Site>();
  private kind = '';

  constructor(private readonly bench: Bench) {}

  systemOf(scenario: Scenario): SmallSystem<SystemState, Served> {
    const { numberedMessages } = this;
    const { own } = this.bench;
    const { policy } = scenario.variant;
    // Systems of one kind come together, and share little with others. Less memory is quicker to collect.
    const kind = `${scenario.layout === 'nodes'} ${scenario.timerOff}`;
    if (this.kind !== '' && kind !== this.kind) this.sides.clear();
    this.kind = kind;
    const sides = this.sidesOf(scenario);
    const { agents, sites } = sides;
    const endingOf = (state: SystemState): Ending | undefined => {
      const timeoutsNeeded = needsTimer(scenario.variant);
      const ending = badEnding(state, sides, timeoutsNeeded || own !== undefined);
      if (own && !ending && !timeoutsNeeded && badEnding(state, sides, false)) own.note(deadlockNote(policy));
      return ending;
    };
    return {
      start: { views: agents.map(({ start }) => start), locks: sites.map(({ start }) => start) },
      keyOf,
      forEachMove: (state, take) => forEachMove(state, sides, numberedMessages, take),
      flawOf: (state) => endingOf(state)?.message,
      tell: (moves, state, breach) =>
        describeSteps(scenario, numberedMessages, agents, moves, breach ? undefined : endingOf(state)),
    };
  }

  sidesOf(scenario: Scenario): Sides {
    const { variant, layout, agents, commitProtocol, timerOff } = scenario;
    const { bench, numberedMessages } = this;
    const config = { ...variant, ...LAYOUTS[layout], ...(timerOff && ROOM_FOR_ALL), tableCycles: 1 };
    const lockSide = this.side([config], () => new LockSide(bench, config, numberedMessages));
    const nodeSide = (node: number): NodeSide => {
      const isRemote = agents.map((plan) => plan.node !== node);
      return this.side([config, isRemote], () => new NodeSide(bench, lockSide, isRemote, numberedMessages));
    };
    const agentSide = (plan: AgentPlan): AgentSide =>
      this.side([plan, layout, commitProtocol, timerOff, variant.acquire, POLICY_RULES[variant.policy].wounds], () => {
        return new AgentSide(new AgentMachines(bench, plan, scenario, numberedMessages, this.races), numberedMessages);
      });
    return { agents: agents.map(agentSide), sites: layout === 'nodes' ? [0, 1].map(nodeSide) : [lockSide, lockSide] };
  }

  private side<Side extends AgentSide | Site>(madeOf: readonly unknown[], make: () => Side): Side {
    return remembered(this.sides, JSON.stringify(madeOf), make) as Side;
  }
}

/** Each request that may be served next, and each step within a node. */
function forEachMove(
  { views, locks }: SystemState,
  { agents, sites }: Sides,
  numberedMessages: NumberedMessages,
  take: (served: Served, next: SystemState, breach?: string) => void,
): void {
  const make = (link: number, served: Served): void => {
    const { request, responses, to, breach } = served;
    const next = { views: views.slice(), locks: locks.slice() };
    next.locks[link] = to;
    if (request) next.views[request.agent] = agents[request.agent].after(views[request.agent], request.numbered);
    for (const { agent, numbered } of responses) next.views[agent] = agents[agent].after(next.views[agent], numbered);
    take(served, next, breach);
  };
  for (let agent = 0; agent < agents.length; agent++) {
    for (const numbered of agents[agent].views.all[views[agent]].offers) {
      const { link } = numberedMessages.all[numbered];
      make(link, sites[link].serve(locks[link], agent, numbered));
    }
  }
  for (let link = 0; link < sites.length; link++) {
    for (const served of sites[link].steps(locks[link])) make(link, served);
  }
}

/** Two characters a number, which is much quicker to make and to hash than its digits. */
function keyOf({ views, locks }: SystemState): string {
  const codes: number[] = [];
  for (const view of views) codes.push(view & 0xffff, view >> 16);
  for (const lock of locks) codes.push(lock & 0xffff, lock >> 16);
  return String.fromCharCode(...codes);
}

/** A broken rule in an agent, or a way for the whole system to come to rest that it must not have. */
function badEnding(state: SystemState, { agents, sites }: Sides, timeoutsNeeded: boolean): Ending | undefined {
  const views = agents.map((side, agent) => side.views.all[state.views[agent]]);
  for (let agent = 0; agent < views.length; agent++) {
    const { breach } = views[agent];
    if (!breach) continue;
    const locals = views.map((_, n) => (n === agent ? breach.local : undefined));
    return { message: breach.message, locals, last: breach.step && { agent, turn: breach.step.turn } };
  }
  if (views.some(({ stuck, needsTimeout, done }) => (stuck ?? needsTimeout ?? done) === undefined)) return undefined;
  if (state.locks.some((lock, link) => sites[link].steps(lock).length > 0)) return undefined;
  const allRest = (how: Rest, message: string): Ending | undefined => {
    if (views.every((view) => view[how] === undefined)) return undefined;
    const locals = views.map((view) => view[how] ?? view.done);
    return locals.includes(undefined) ? undefined : { message, locals };
  };
  const isEmpty = state.locks.every((lock, link) => sites[link].isEmpty(lock));
  return (
    allRest('stuck', STUCK) ??
    (timeoutsNeeded ? undefined : allRest('needsTimeout', 'Only a timeout can end this: it is a deadlock.')) ??
    (isEmpty
      ? undefined
      : allRest('done', 'Every transaction has ended, but a Remote Agent or Lock Agent is not empty.'))
  );
}

/** The charts that a system is there for. Those of the paper are in all. */
function chartsOf({ variant, layout }: Scenario): AnyMachineName[] {
  const further = extensionsOf(variant, ['lockAgent', ...STAGES, 'slot']);
  return further.length === 0 && layout === 'nodes' ? (Object.keys(NETWORK_MACHINES) as AnyMachineName[]) : further;
}

export const nearestFirst = (bench: Bench): Scenario[] => inTurn(bench, allScenarios(), chartsOf);
