import type { AnyStateMachine } from 'xstate';
import { transitionsOf } from '../machines/chart.js';
import type { AnyMachineName } from '../machines/machines.js';

interface Counts {
  readonly states: number;
  readonly statesCovered: number;
  readonly transitions: number;
  readonly covered: number;
}

export interface CoverageReport extends Counts {
  readonly machines: readonly (Counts & { readonly name: AnyMachineName; readonly missed: readonly string[] })[];
}

/** The transitions that the real machines' actors have reported taking. */
export class Coverage {
  private readonly charts = new Map<AnyMachineName, { machine: AnyStateMachine; taken: Set<string> }>();

  recorder(name: AnyMachineName, machine: AnyStateMachine): (transition: string) => void {
    const chart = this.charts.get(name) ?? { machine, taken: new Set() };
    this.charts.set(name, chart);
    return (transition) => chart.taken.add(transition);
  }

  report(): CoverageReport {
    const machines = [...this.charts].map(([name, { machine, taken }]) => {
      const all = transitionsOf(machine);
      const covered = all.filter(({ id }) => taken.has(id));
      return {
        name,
        states: Object.keys(machine.root.states).length,
        statesCovered: new Set(covered.flatMap(({ source, target }) => [source, target ?? source])).size,
        transitions: all.length,
        covered: covered.length,
        missed: all.map(({ id }) => id).filter((id) => !taken.has(id)),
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
