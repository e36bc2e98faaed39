import type { AnyStateMachine } from 'xstate';

type Factory = (ports: never, ...extended: AnyStateMachine[]) => AnyStateMachine;

/** Factories that may make any chart, not only one with our names. */
export type Replaceable<Factories extends Record<string, Factory>> = {
  [Name in keyof Factories]: (...args: Parameters<Factories[Name]>) => AnyStateMachine;
};

const charts = new WeakSet<AnyStateMachine>();

/**
 * Whether a chart is ours, with nothing changed. Ours neither loop nor keep a `context` beyond the call that it was
 * passed to, so they can do without the checks and the copies that a user's chart needs.
 */
export const isBuiltIn = (machine: AnyStateMachine): boolean => charts.has(machine);

/** `provide` keeps a chart's `config`. */
const configs = new WeakSet<object>();

/** Whether a chart is ours, or was made from ours by `provide` and `extend` alone. */
export const isDerived = (machine: AnyStateMachine): boolean => configs.has(machine.config);

export function markDerived(machine: AnyStateMachine): void {
  configs.add(machine.config);
}

/** Marks what these factories make. A chart that extends a user's is the user's. */
export function builtIn<Factories extends Record<string, Factory>>(factories: Factories): Factories {
  const marking =
    (factory: Factory): Factory =>
    (ports, ...extended) => {
      const machine = factory(ports, ...extended);
      if (extended.every(isBuiltIn)) charts.add(machine);
      if (extended.every((base) => !base || isDerived(base))) markDerived(machine);
      return machine;
    };
  return Object.fromEntries(Object.entries(factories).map(([name, factory]) => [name, marking(factory)])) as Factories;
}
