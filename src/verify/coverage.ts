import type { AnyStateMachine } from 'xstate';
import { type ChartTransition, transitionsOf } from '../machines/chart.js';
import type { AnyMachineName } from '../machines/machines.js';
import { remembered } from '../protocol/collections.js';

export interface Layer {
  readonly name: AnyMachineName;
  readonly machine: AnyStateMachine;
}

interface Counts {
  readonly states: number;
  readonly statesCovered: number;
  readonly transitions: number;
  readonly covered: number;
}

export interface CoverageReport extends Counts {
  readonly machines: readonly (Counts & { readonly name: AnyMachineName; readonly missed: readonly string[] })[];
}

/** The same for a transition in a chart and in those that extend it, where its `id` may differ. */
const textOf = ({ source, event, target, definition }: ChartTransition): string =>
  `${source} ${event} ${definition.guard} ${target} ${definition.actions}`;

/** What a chart adds to the one that it extends: new transitions, and those whose guard it replaces. */
function partsOf(machine: AnyStateMachine, base?: AnyStateMachine): { states: string[]; all: ChartTransition[] } {
  const inherited = new Set(base && transitionsOf(base).map(textOf));
  const keepsGuard = ({ definition: { guard } }: ChartTransition): boolean =>
    machine.implementations.guards[`${guard}`] === base?.implementations.guards[`${guard}`];
  return {
    states: Object.keys(machine.root.states).filter((state) => !base?.root.states[state]),
    all: transitionsOf(machine).filter((each) => !(inherited.has(textOf(each)) && keepsGuard(each))),
  };
}

/** The transitions that the real machines' actors have reported taking. */
export class Coverage {
  private readonly charts = new Map<AnyMachineName, ReturnType<typeof partsOf> & { taken: Set<string> }>();

  /** `layers` are the charts of one unit, each extending the one before. The first counts only where it is alone. */
  recorder(layers: readonly Layer[]): (transition: string) => void {
    const sets = layers.map(({ name, machine }, n) => {
      const declare = () => ({ ...partsOf(machine, layers[n - 1]?.machine), taken: new Set<string>() });
      return remembered(this.charts, name, declare).taken;
    });
    if (sets.length > 1) sets.shift();
    const texts = new Map(transitionsOf(layers[layers.length - 1].machine).map((each) => [each.id, textOf(each)]));
    return (transition) => {
      for (const taken of sets) taken.add(texts.get(transition) as string);
    };
  }

  report(): CoverageReport {
    const machines = [...this.charts].map(([name, { states, all, taken }]) => {
      const covered = all.filter((each) => taken.has(textOf(each)));
      const visited = new Set(covered.flatMap(({ source, target }) => [source, target]));
      return {
        name,
        states: states.length,
        statesCovered: states.filter((state) => visited.has(state)).length,
        transitions: all.length,
        covered: covered.length,
        missed: all.filter((each) => !covered.includes(each)).map(({ id }) => id),
      };
    });
    const total = (key: keyof Counts): number => machines.reduce((sum, machine) => sum + machine[key], 0);
    return {
      states: total('states'),
      statesCovered: total('statesCovered'),
      transitions: total('transitions'),
      covered: total('covered'),
      machines,
    };
  }
}
