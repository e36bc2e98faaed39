import { type AnyStateMachine, createMachine } from 'xstate';

type Implementations = Parameters<AnyStateMachine['provide']>[0];
type StateConfig = { readonly on?: Readonly<Record<string, unknown>> } & Readonly<Record<string, unknown>>;

export interface Extension extends Pick<Implementations, 'guards' | 'actions'> {
  readonly id?: string;
  /** New states, or whole replacements. */
  readonly states?: Readonly<Record<string, StateConfig>>;
  /** By state and event: choices that are tried before the chart's own. */
  readonly first?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** A new statechart: the given one with further states, choices, guards and actions. */
export function extend(
  machine: AnyStateMachine,
  { id, guards, actions, states, first = {} }: Extension,
): AnyStateMachine {
  const all: Record<string, StateConfig> = { ...(machine.config.states as Record<string, StateConfig>), ...states };
  for (const [state, choices] of Object.entries(first)) {
    const on = { ...all[state].on };
    for (const event in choices) on[event] = [choices[event], on[event] ?? []].flat();
    all[state] = { ...all[state], on };
  }
  const config = { ...machine.config, id: id ?? machine.id, states: all } as Parameters<typeof createMachine>[0];
  return createMachine(config, machine.implementations as Parameters<typeof createMachine>[1]).provide({
    guards,
    actions,
  });
}
