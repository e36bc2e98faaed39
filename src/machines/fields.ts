import type { AnyStateMachine, AnyStateNode } from 'xstate';
import { InputError } from '../protocol/errors.js';
import { nodesOf, pathOf, transitionsOf } from './chart.js';

interface Schema {
  /** As in "no field of …". */
  readonly title: string;
  readonly fields: string;
  /** XState 4's fields that changed what a chart does, and what to write now. XState 5 drops them without a word. */
  readonly former?: Readonly<Record<string, string>>;
}

/** The parts of a chart in XState 5. Those of a transition include the ones that XState adds to it. */
const SCHEMAS = {
  state: {
    title: 'a state',
    fields: `id type initial states on always after entry exit invoke onDone history target tags meta description
      output route order context types version schemas options`,
    former: {
      onEntry: 'entry',
      onExit: 'exit',
      activities: 'invoke',
      data: 'output',
      parallel: "type: 'parallel'",
      strict: "a transition on '*' that throws",
    },
  },
  transition: {
    title: 'a transition',
    fields: 'target guard actions reenter description meta source eventType event delay toJSON',
    former: { cond: 'guard', in: 'guard: stateIn(…)', internal: 'reenter, which means the opposite' },
  },
  invoke: {
    title: 'an invoke',
    fields: 'id systemId src input onDone onError onSnapshot',
    former: { data: 'input', autoForward: 'forwardTo', forward: 'forwardTo' },
  },
  initial: { title: 'an initial transition', fields: 'target actions description meta' },
  use: { title: 'a named guard or action', fields: 'type params' },
} satisfies Record<string, Schema>;

/** A field that XState does not read. */
export interface StrayField {
  readonly field: string;
  /** As in "no …": `field of a state (lockAgent respond)`. */
  readonly what: string;
  readonly known: readonly string[];
}

function strayIn({ title, fields, former = {} }: Schema, where: string, part: unknown): StrayField[] {
  if (typeof part !== 'object' || part === null) return [];
  const known = fields.split(/\s+/);
  const stray = Object.entries(part).filter(([field, value]) => value !== undefined && !known.includes(field));
  return stray.map(([field]) => {
    if (!Object.hasOwn(former, field)) return { field, what: `field of ${title} (${where})`, known };
    throw new InputError(`${field} in ${title} (${where}) is XState 4's, and would be ignored. Use ${former[field]}.`);
  });
}

function invokedCharts({ invoke, machine, config }: AnyStateNode): AnyStateMachine[] {
  const sources = invoke.map((_, n) => [config.invoke].flat()[n]?.src);
  const logics: unknown[] = sources.map((src) => (typeof src === 'string' ? machine.implementations.actors[src] : src));
  return logics.filter((logic): logic is AnyStateMachine => logic instanceof Object && 'root' in logic);
}

/** The fields of a chart, and of those that it invokes, that XState 5 does not have. It refuses those of XState 4. */
export function strayFields(name: string, machine: AnyStateMachine): StrayField[] {
  const uses = (where: string, references: readonly unknown[]): StrayField[] =>
    references.flatMap((reference) => strayIn(SCHEMAS.use, where, reference));
  const ofStates = nodesOf(machine.root).flatMap((node) => {
    const where = `${name} ${pathOf(node)}`.trim();
    return [
      ...strayIn(SCHEMAS.state, where, node.config),
      ...strayIn(SCHEMAS.initial, where, node.config.initial),
      ...[node.config.invoke].flat().flatMap((invoke) => strayIn(SCHEMAS.invoke, where, invoke)),
      ...uses(where, [...node.entry, ...node.exit]),
      ...invokedCharts(node).flatMap((chart) => strayFields(`${where} ${chart.id}`, chart)),
    ];
  });
  const ofTransitions = transitionsOf(machine).flatMap(({ id, definition }) => [
    ...strayIn(SCHEMAS.transition, `${name} ${id}`, definition),
    ...uses(`${name} ${id}`, [definition.guard, ...definition.actions]),
  ]);
  return [...ofStates, ...ofTransitions];
}
