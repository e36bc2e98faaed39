import { NETWORK_MACHINES } from '../../machines/machines.js';
import { type Bench, breathe, type Counterexample, deadlockNote } from '../bench.js';
import { AgentMachines } from './agent-machines.js';
import { AgentSide } from './agent-side.js';
import { describeSteps, type Ending, type Service } from './describe-steps.js';
import { LockSide } from './lock-side.js';
import { NodeSide } from './node-side.js';
import { NumberedMessages } from './numbered-messages.js';
import { remembered } from './numbering.js';
import { RACES, type Race } from './races.js';
import { allScenarios, LAYOUTS, type Scenario } from './scenarios.js';
import type { Served, Site } from './site.js';

export interface ExhaustiveReport {
  readonly scenarios: number;
  /** Each is one state of every Lock Agent or node with one view of every Transaction Agent. */
  readonly states: number;
  readonly transitions: number;
  /** Those that some system of several nodes reached. */
  readonly races: readonly Race[];
  readonly counterexample?: Counterexample;
}

interface SystemState {
  readonly views: readonly number[];
  readonly locks: readonly number[];
  /** The state before, and the request that led from it, if it was one. */
  readonly before: SystemState | undefined;
  readonly served: Served | undefined;
  readonly agent: number;
  readonly numbered: number;
}

const NOBODY = -1;
const STATES_PER_BREATH = 64;
/** In one system. A register that counts can multiply them beyond what memory holds. */
const MOST_OWN_STATES = 1_000_000;

function servicesUpTo(last: SystemState): Service[] {
  const services: Service[] = [];
  for (let at = last; at.before && at.served; at = at.before) {
    services.unshift({
      ...at.served,
      request: at.agent === NOBODY ? undefined : { agent: at.agent, numbered: at.numbered },
    });
  }
  return services;
}

/** Searches small systems. What it has learnt about one agent or Lock Agent serves every system that has the same. */
export class Search {
  readonly numberedMessages = new NumberedMessages();
  private readonly agentSides = new Map<string, AgentSide>();
  private readonly lockSides = new Map<string, LockSide>();
  private readonly nodeSides = new Map<string, NodeSide>();
  readonly races = new Set<Race>();
  states = 0;
  transitions = 0;

  constructor(private readonly bench: Bench) {}

  /** Breadth first, so that a counterexample has as few requests as can be. */
  async explore(scenario: Scenario, onState?: (state: SystemState) => void): Promise<Counterexample | undefined> {
    const { numberedMessages } = this;
    const timeoutsNeeded = scenario.variant.policy === 'wait';
    const { agents, sites } = this.sidesOf(scenario);
    const tell = (state: SystemState, ending: Ending): Counterexample =>
      describeSteps(scenario, numberedMessages, agents, servicesUpTo(state), ending);
    const queue: SystemState[] = [
      {
        views: agents.map(({ start }) => start),
        locks: sites.map(({ start }) => start),
        before: undefined,
        served: undefined,
        agent: NOBODY,
        numbered: NOBODY,
      },
    ];
    const seen = new Set<string>();
    for (const state of queue) {
      if (this.states++ % STATES_PER_BREATH === 0) await breathe();
      onState?.(state);
      const { own } = this.bench;
      if (own && queue.length > MOST_OWN_STATES) own.giveUp('the registers of your machines take too many values');
      if (own?.gaveUp) return undefined;
      const ending = badEnding(state, agents, sites, timeoutsNeeded || own !== undefined);
      if (own && !ending && !timeoutsNeeded && badEnding(state, agents, sites, false))
        own.note(deadlockNote(scenario.variant.policy));
      if (ending) return tell(state, ending);
      let breached: Counterexample | undefined;
      forEachMove(state, agents, sites, numberedMessages, (link, served, agent, numbered) => {
        this.transitions++;
        const views = state.views.slice();
        const locks = state.locks.slice();
        locks[link] = served.to;
        if (agent !== NOBODY) views[agent] = agents[agent].after(views[agent], numbered);
        for (const to of served.responses) views[to.agent] = agents[to.agent].after(views[to.agent], to.numbered);
        if (!served.breach && seen.size === seen.add(keyOf(views, locks)).size) return;
        const next = { views, locks, before: state, served, agent, numbered };
        if (served.breach) breached ??= tell(next, { message: served.breach, locals: [] });
        else queue.push(next);
      });
      if (breached) return breached;
    }
    return undefined;
  }

  counts(): Pick<ExhaustiveReport, 'states' | 'transitions' | 'races'> {
    const races = (Object.keys(RACES) as Race[]).filter((race) => this.races.has(race));
    return { states: this.states, transitions: this.transitions, races };
  }

  sidesOf(scenario: Scenario): { agents: AgentSide[]; sites: Site[] } {
    const { variant, layout, agents, commitProtocol } = scenario;
    const { bench, numberedMessages } = this;
    const config = { ...variant, ...LAYOUTS[layout], tableCycles: 1 };
    const lockSide = remembered(
      this.lockSides,
      JSON.stringify(config),
      () => new LockSide(bench, config, numberedMessages),
    );
    const nodeSide = (node: number): NodeSide => {
      const isRemote = agents.map((plan) => plan.node !== node);
      const key = JSON.stringify([variant, isRemote]);
      return remembered(this.nodeSides, key, () => new NodeSide(bench, lockSide, isRemote, numberedMessages));
    };
    const onRace = (race: Race): void => void this.races.add(race);
    return {
      agents: agents.map((plan) =>
        remembered(
          this.agentSides,
          JSON.stringify([plan, layout, commitProtocol]),
          () => new AgentSide(new AgentMachines(bench, plan, scenario, numberedMessages, onRace), numberedMessages),
        ),
      ),
      sites: layout === 'nodes' ? [0, 1].map(nodeSide) : [lockSide, lockSide],
    };
  }
}

/** Each request that may be served next, and each step within a node. */
function forEachMove(
  { views, locks }: SystemState,
  agents: readonly AgentSide[],
  sites: readonly Site[],
  numberedMessages: NumberedMessages,
  make: (link: number, served: Served, agent: number, numbered: number) => void,
): void {
  for (let agent = 0; agent < agents.length; agent++) {
    for (const numbered of agents[agent].views.all[views[agent]].offers) {
      const { link } = numberedMessages.all[numbered];
      make(link, sites[link].serve(locks[link], agent, numbered), agent, numbered);
    }
  }
  for (let link = 0; link < sites.length; link++) {
    for (const served of sites[link].steps(locks[link])) make(link, served, NOBODY, NOBODY);
  }
}

/** Two characters a number, which is much quicker to make and to hash than its digits. */
function keyOf(views: readonly number[], locks: readonly number[]): string {
  const codes: number[] = [];
  for (const view of views) codes.push(view & 0xffff, view >> 16);
  for (const lock of locks) codes.push(lock & 0xffff, lock >> 16);
  return String.fromCharCode(...codes);
}

/** A broken rule in an agent, or a way for the whole system to come to rest that it must not have. */
function badEnding(
  state: SystemState,
  agents: readonly AgentSide[],
  sites: readonly Site[],
  timeoutsNeeded: boolean,
): Ending | undefined {
  const views = agents.map((side, agent) => side.views.all[state.views[agent]]);
  for (let agent = 0; agent < views.length; agent++) {
    const { breach } = views[agent];
    if (!breach) continue;
    const locals = views.map((_, n) => (n === agent ? breach.local : undefined));
    return { message: breach.message, locals, last: breach.step && { agent, turn: breach.step.turn } };
  }
  if (views.some(({ stuck, needsTimeout, done }) => (stuck ?? needsTimeout ?? done) === undefined)) return undefined;
  if (state.locks.some((lock, link) => sites[link].steps(lock).length > 0)) return undefined;
  const allRest = (how: 'stuck' | 'needsTimeout' | 'done', message: string): Ending | undefined => {
    if (views.every((view) => view[how] === undefined)) return undefined;
    const locals = views.map((view) => view[how] ?? view.done);
    return locals.includes(undefined) ? undefined : { message, locals };
  };
  const isEmpty = state.locks.every((lock, link) => sites[link].isEmpty(lock));
  return (
    allRest('stuck', 'Nothing more can happen, but not every transaction has ended.') ??
    (timeoutsNeeded ? undefined : allRest('needsTimeout', 'Only a timeout can end this: it is a deadlock.')) ??
    (isEmpty
      ? undefined
      : allRest('done', 'Every transaction has ended, but a Remote Agent or Lock Agent is not empty.'))
  );
}

/** A swapped machine that only several nodes have is met in the systems of several nodes, so these go first. */
function nearestFirst({ swapped = {} }: Bench): Scenario[] {
  const acrossNodes = Object.keys(swapped).some((name) => name in NETWORK_MACHINES);
  const rank = ({ layout }: Scenario): number => (acrossNodes && layout === 'nodes' ? 0 : 1);
  return allScenarios().sort((a, b) => rank(a) - rank(b));
}

export async function checkExhaustively(bench: Bench, scenarios = nearestFirst(bench)): Promise<ExhaustiveReport> {
  const search = new Search(bench);
  for (const [n, scenario] of scenarios.entries()) {
    const counterexample = await search.explore(scenario);
    if (bench.own?.gaveUp) return { scenarios: n, ...search.counts() };
    if (counterexample) return { scenarios: n + 1, ...search.counts(), counterexample };
    bench.onProgress?.((n + 1) / scenarios.length);
  }
  return { scenarios: scenarios.length, ...search.counts() };
}
