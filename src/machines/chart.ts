import type { AnyStateMachine, AnyTransitionDefinition } from 'xstate';

/** One arrow of a statechart. */
export interface ChartTransition {
  /** `state.event.n`: the n-th choice, from 0, on that event in that state. */
  readonly id: string;
  readonly source: string;
  readonly event: string;
  /** Absent where the transition only acts. */
  readonly target: string | undefined;
  readonly definition: AnyTransitionDefinition;
}

/** Every transition of a flat machine, in the order in which the guards are tried. */
export function transitionsOf(machine: AnyStateMachine): ChartTransition[] {
  return Object.values(machine.root.states).flatMap((state) =>
    [...state.transitions].flatMap(([event, choices]) =>
      choices.map((definition, n) => ({
        id: `${state.key}.${event}.${n}`,
        source: state.key,
        event,
        target: definition.target?.[0]?.key,
        definition,
      })),
    ),
  );
}
