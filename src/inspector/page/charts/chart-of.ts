import type { AnyStateMachine } from 'xstate';
import { Accelerator } from '../../../actors/units/accelerator.js';
import { transitionsOf } from '../../../machines/chart.js';
import { resolveSettings } from '../../../protocol/resolve-settings.js';
import type { Chart } from './drawing.js';

function nameOf(reference: unknown): string {
  if (typeof reference === 'string') return reference;
  return (reference as { type?: string }).type ?? 'inline';
}

/** A machine's definition as plain data, which is all that a picture of it needs. */
function chartOf(machine: AnyStateMachine): Chart {
  const transitions = transitionsOf(machine);
  return {
    id: machine.id,
    initial: machine.root.initial.target[0].key,
    states: Object.values(machine.root.states).map(({ key, entry, exit }) => ({
      name: key,
      actions: Object.entries({ entry, exit }).flatMap(([when, actions]) =>
        actions.map((action) => `${when} / ${nameOf(action)}`),
      ),
    })),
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

/** The smallest accelerator has one of each machine. */
export function machineCharts(): Chart[] {
  const { handles } = new Accelerator(resolveSettings({ design: '1C1L-1A1T' }), { engine: 'compiled' });
  return handles.map(({ machine }) => chartOf(machine));
}
