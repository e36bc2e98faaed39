import type { AnyStateMachine, AnyStateNode } from 'xstate';
import { plural } from '../../analysis/format.js';
import { pathOf, transitionsOf } from '../../machines/chart.js';
import type { Chart, ChartState } from '../api.js';

/** A guard or an action that is more than a name: an object with parameters, or a function, XState's or the user's. */
interface Reference {
  readonly type?: string;
  readonly name?: string;
  readonly params?: unknown;
  readonly guards?: readonly unknown[];
  readonly stateValue?: unknown;
  readonly event?: { readonly type?: string };
  readonly sendId?: unknown;
}

/** JavaScript names an inline function after the property that holds it. */
const PROPERTY_NAMES = ['guard', 'actions', 'entry', 'exit'];
const AFTER = 'xstate.after.';

function valueText(value: unknown): string {
  if (typeof value === 'function') return '…';
  if (typeof value !== 'object' || value === null) return String(value);
  const inner = (part: unknown): string =>
    part && typeof part === 'object' ? `(${valueText(part)})` : valueText(part);
  const parts = Object.entries(value).map(([name, part]) => (Array.isArray(value) ? '' : `${name}: `) + inner(part));
  return parts.join(', ');
}

function nameOf(reference: unknown): string {
  if (typeof reference === 'string') return reference;
  const { type, name, params, event } = reference as Reference;
  if (type === 'xstate.raise') return `raise ${event?.type ?? '…'}`;
  if (type === undefined) return name && !PROPERTY_NAMES.includes(name) ? name : 'inline';
  return type.replace(/^xstate\./, '') + (params === undefined ? '' : `(${valueText(params)})`);
}

function guardText(guard: unknown, nested = false): string {
  const { name, guards, stateValue } = guard as Reference;
  if (stateValue !== undefined) return `in ${valueText(stateValue)}`;
  if (!guards) return nameOf(guard);
  const parts = guards.map((part) => guardText(part, true));
  if (name === 'not') return `not ${parts[0]}`;
  return nested && parts.length > 1 ? `(${parts.join(` ${name} `)})` : parts.join(` ${name} `);
}

const withUnit = (event: string): string =>
  event.replace(/(?<=^after )[0-9]+$/, (cycles) => plural(Number(cycles), 'cycle'));

/** XState makes an `after` of two actions, which its arrow stands for. */
function isTimer(action: unknown): boolean {
  const { event, sendId } = action as Reference;
  return String(event?.type ?? sendId).startsWith(AFTER);
}

function stateOf(node: AnyStateNode): ChartState {
  const { type, entry, exit } = node;
  return {
    name: pathOf(node),
    type,
    initial: type === 'compound' ? pathOf(node.initial.target[0]) : null,
    actions: Object.entries({ entry, exit }).flatMap(([when, actions]) =>
      actions.filter((action) => !isTimer(action)).map((action) => `${when} / ${nameOf(action)}`),
    ),
    states: Object.values(node.states).map(stateOf),
  };
}

export function chartOf(machine: AnyStateMachine): Chart {
  const transitions = transitionsOf(machine);
  return {
    id: machine.id,
    root: stateOf(machine.root),
    arrows: transitions.map(({ id, source, event, definition }) => {
      const choices = transitions.filter((other) => other.source === source && other.event === event);
      return {
        id,
        source,
        targets: (definition.target?.length ? definition.target : [definition.source]).map(pathOf),
        event: withUnit(event),
        guard: definition.guard ? guardText(definition.guard) : null,
        choice: choices.length > 1 ? choices.findIndex((other) => other.id === id) + 1 : null,
        actions: definition.actions.map(nameOf),
      };
    }),
  };
}
