import { type Bench, breathe, type Counterexample } from '../bench.js';
import { AgentMachines } from './agent-machines.js';
import { AgentSide } from './agent-side.js';
import { Letters } from './letters.js';
import { LockSide } from './lock-side.js';
import { remembered } from './numbering.js';
import { allScenarios, LAYOUTS, type Scenario } from './scenarios.js';
import { type Ending, type Service, storyOf } from './story.js';

export interface ExhaustiveReport {
  readonly scenarios: number;
  /** Each is one state of every Lock Agent with one view of every Transaction Agent. */
  readonly states: number;
  readonly transitions: number;
  readonly counterexample?: Counterexample;
}

interface SystemState {
  readonly views: readonly number[];
  readonly locks: readonly number[];
  readonly before?: { readonly state: SystemState; readonly service: Service };
}

const STATES_PER_BREATH = 64;

function servicesUpTo(last: SystemState): Service[] {
  const services: Service[] = [];
  for (let { before } = last; before; before = before.state.before) services.unshift(before.service);
  return services;
}

/** Searches small systems. What it has learnt about one agent or Lock Agent serves every system that has the same. */
export class Search {
  readonly letters = new Letters();
  private readonly agentSides = new Map<string, AgentSide>();
  private readonly lockSides = new Map<string, LockSide>();
  states = 0;
  transitions = 0;

  constructor(private readonly bench: Bench) {}

  /** Breadth first, so that a counterexample has as few requests as can be. */
  async explore(scenario: Scenario, onState?: (state: SystemState) => void): Promise<Counterexample | undefined> {
    const { letters } = this;
    const timeoutsNeeded = scenario.variant.policy === 'wait';
    const { agents, lockSide } = this.sidesOf(scenario);
    const tell = (state: SystemState, ending: Ending): Counterexample =>
      storyOf(scenario, letters, agents, servicesUpTo(state), ending);
    const queue: SystemState[] = [{ views: agents.map(({ start }) => start), locks: [lockSide.start, lockSide.start] }];
    const seen = new Set<string>();
    for (const state of queue) {
      if (this.states++ % STATES_PER_BREATH === 0) await breathe();
      onState?.(state);
      const ending = badEnding(state, agents, lockSide, timeoutsNeeded);
      if (ending) return tell(state, ending);
      for (let agent = 0; agent < agents.length; agent++) {
        for (const letter of agents[agent].views.all[state.views[agent]].offers) {
          this.transitions++;
          const { link } = letters.all[letter];
          const { to, responses, breach } = lockSide.serve(state.locks[link], agent, letter);
          const views = state.views.with(agent, agents[agent].after(state.views[agent], letter));
          const next = {
            views,
            locks: state.locks.with(link, to),
            before: { state, service: { agent, letter, responses } },
          };
          if (breach) return tell(next, { message: breach, locals: [] });
          for (const { agent, letter } of responses) views[agent] = agents[agent].after(views[agent], letter);
          const key = `${views} ${next.locks}`;
          if (!seen.has(key)) queue.push(next);
          seen.add(key);
        }
      }
    }
    return undefined;
  }

  sidesOf({ variant, layout, agents }: Scenario): { agents: AgentSide[]; lockSide: LockSide } {
    const { bench, letters } = this;
    const config = { ...variant, ...LAYOUTS[layout], tableCycles: 1 };
    return {
      agents: agents.map((plan) =>
        remembered(
          this.agentSides,
          JSON.stringify([plan, layout]),
          () => new AgentSide(new AgentMachines(bench, plan, layout, letters), letters),
        ),
      ),
      lockSide: remembered(this.lockSides, JSON.stringify(config), () => new LockSide(bench, config, letters)),
    };
  }
}

/** A broken rule in an agent, or a way for the whole system to come to rest that it must not have. */
function badEnding(
  state: SystemState,
  agents: readonly AgentSide[],
  lockSide: LockSide,
  timeoutsNeeded: boolean,
): Ending | undefined {
  const views = agents.map((side, agent) => side.views.all[state.views[agent]]);
  for (const [agent, { breach }] of views.entries()) {
    if (!breach) continue;
    const locals = views.map((_, n) => (n === agent ? breach.local : undefined));
    return { message: breach.message, locals, last: breach.step && { agent, turn: breach.step.turn } };
  }
  const allRest = (how: 'stuck' | 'needsTimeout' | 'done', message: string): Ending | undefined => {
    if (views.every((view) => view[how] === undefined)) return undefined;
    const locals = views.map((view) => view[how] ?? view.done);
    return locals.includes(undefined) ? undefined : { message, locals };
  };
  const isEmpty = state.locks.every((lock) => lockSide.isEmpty(lock));
  return (
    allRest('stuck', 'Nothing more can happen, but not every transaction has ended.') ??
    (timeoutsNeeded ? undefined : allRest('needsTimeout', 'Only a timeout can end this: it is a deadlock.')) ??
    (isEmpty ? undefined : allRest('done', 'Every transaction has ended, but a Lock Agent is not empty.'))
  );
}

export async function checkExhaustively(bench: Bench, scenarios = allScenarios()): Promise<ExhaustiveReport> {
  const search = new Search(bench);
  for (const [n, scenario] of scenarios.entries()) {
    const counterexample = await search.explore(scenario);
    if (counterexample)
      return { scenarios: n + 1, states: search.states, transitions: search.transitions, counterexample };
    bench.onProgress?.((n + 1) / scenarios.length);
  }
  return { scenarios: scenarios.length, states: search.states, transitions: search.transitions };
}
