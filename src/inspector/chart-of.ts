import type { AnyStateMachine } from 'xstate';
import { transitionsOf } from '../machines/chart.js';
import type { Chart } from './api.js';

function nameOf(reference: unknown): string {
  if (typeof reference === 'string') return reference;
  return (reference as { type?: string }).type ?? 'inline';
}

/** A machine's definition as plain data, which is all that a picture of it needs. */
export function chartOf(machine: AnyStateMachine): Chart {
  const transitions = transitionsOf(machine);
  return {
    id: machine.id,
    initial: machine.root.initial.target[0].key,
    states: Object.values(machine.root.states).map(({ key, entry }) => ({ name: key, entry: entry.map(nameOf) })),
    arrows: transitions.map(({ id, source, target = source, event, definition }) => {
      const choices = transitions.filter((other) => other.source === source && other.event === event);
      return {
        id,
        source,
        target,
        event,
        guard: definition.guard ? nameOf(definition.guard) : null,
        choice: choices.length > 1 ? choices.findIndex((other) => other.id === id) + 1 : null,
        actions: definition.actions.map(nameOf),
      };
    }),
  };
}
