import type { MachineActor, SpawnOptions } from './engine.js';
import type { Registers, Row, Step, TransitionTable } from './transition-table.js';

/** With no state, the actor enters the initial one. */
export type ActorFactory = (
  registers: Registers,
  state: string | undefined,
  onTransition: SpawnOptions['onTransition'],
) => MachineActor;

type Linker = (values: readonly unknown[]) => ActorFactory;

/** Machines with one chart share one function, so the JIT warms up once for all Lock Agents. */
const linkers = new Map<string, Linker>();

const quote = JSON.stringify;

/** Collects the functions and constants that the source refers to, as `v0`, `v1` and so on. */
class Values {
  readonly all: unknown[] = [];

  name(value: unknown): string {
    return `v${this.all.push(value) - 1}`;
  }

  evaluate(value: unknown): string {
    return typeof value === 'function' ? `${this.name(value)}({ context, event })` : this.name(value);
  }
}

/** An `assign` works out all its values before it writes any, as XState does. */
function stepSource(step: Step, values: Values): string {
  if (typeof step === 'function') return `${values.evaluate(step)};`;
  const entries = Object.entries(step);
  const reads = entries.map(([, value], n) => `const r${n} = ${values.evaluate(value)};`);
  const writes = entries.map(([register], n) => `context[${quote(register)}] = r${n};`);
  return `{ ${[...reads, ...writes].join(' ')} }`;
}

function rowSource({ id, guard, steps, target }: Row, values: Values): string {
  return `if (${guard ? values.evaluate(guard) : 'true'}) {
    ${steps.map((step) => stepSource(step, values)).join(' ')}
    this.state = ${quote(target)};
    if (this.onTransition !== undefined) this.onTransition(${quote(id)}, event);
    return;
  }`;
}

function switchSource(
  on: string,
  rows: readonly Row[],
  key: 'source' | 'event',
  body: (rows: Row[]) => string,
): string {
  const cases = [...new Set(rows.map((row) => row[key]))].map(
    (label) => `case ${quote(label)}: ${body(rows.filter((row) => row[key] === label))} return;`,
  );
  return `switch (${on}) { ${cases.join('\n')} }`;
}

/**
 * Writes a transition table out as one function. A loop over the rows would call every guard and action from one call
 * site, which the JIT cannot inline; here each has its own, and their argument objects are optimised away.
 */
export function unroll({ initial, initialSteps, rows }: TransitionTable): ActorFactory {
  const values = new Values();
  const enter = initialSteps.map((step) => stepSource(step, values)).join(' ');
  const dispatch = switchSource('this.state', rows, 'source', (ofState) =>
    switchSource('event.type', ofState, 'event', (choices) => choices.map((row) => rowSource(row, values)).join('\n')),
  );
  const source = `
    const [${values.all.map((_, n) => `v${n}`)}] = values;
    function send(event) { const context = this.registers; ${dispatch} }
    return (context, state, onTransition) => {
      if (state === undefined) { const event = { type: 'xstate.init' }; ${enter} }
      return { state: state ?? ${quote(initial)}, registers: context, onTransition, send };
    };`;
  const linker = linkers.get(source) ?? (new Function('values', source) as Linker);
  linkers.set(source, linker);
  return linker(values.all);
}
