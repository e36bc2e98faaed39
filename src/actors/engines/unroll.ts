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

/** `handlers` names the function of each state. */
function rowSource(
  { id, source, guard, steps, target }: Row,
  values: Values,
  handlers: ReadonlyMap<string, string>,
): string {
  const move = `this.state = ${quote(target)}; this.send = ${handlers.get(target)};`;
  return `if (${guard ? values.evaluate(guard) : 'true'}) {
    ${steps.map((step) => stepSource(step, values)).join(' ')}
    ${target === source ? '' : move}
    if (this.onTransition !== undefined) this.onTransition(${quote(id)}, event);
    return;
  }`;
}

function handlerSource(
  state: string,
  rows: readonly Row[],
  values: Values,
  handlers: ReadonlyMap<string, string>,
): string {
  const own = rows.filter(({ source }) => source === state);
  const cases = [...new Set(own.map(({ event }) => event))].map((type) => {
    const choices = own.filter(({ event }) => event === type).map((row) => rowSource(row, values, handlers));
    return `case ${quote(type)}: ${choices.join('\n')} return;`;
  });
  return `function ${handlers.get(state)}(event) {
    const context = this.registers;
    switch (event.type) { ${cases.join('\n')} }
  }`;
}

/**
 * Writes a transition table out as one function for each state; an actor's `send` is that of its active state. A loop
 * over the rows would call every guard and action from one call site, which the JIT cannot inline. Here each has its
 * own, and their argument objects are optimised away.
 */
export function unroll({ states, initial, initialSteps, rows }: TransitionTable): ActorFactory {
  const values = new Values();
  const handlers = new Map(states.map((state, n) => [state, `in${n}_${state.replace(/\W/g, '')}`]));
  const enter = initialSteps.map((step) => stepSource(step, values)).join(' ');
  const functions = states.map((state) => handlerSource(state, rows, values, handlers));
  const source = `
    var [${values.all.map((_, n) => `v${n}`)}] = values;
    ${functions.join('\n')}
    const sendIn = new Map([${[...handlers].map(([state, name]) => `[${quote(state)}, ${name}]`)}]);
    return (context, state, onTransition) => {
      if (state === undefined) { const event = { type: 'xstate.init' }; ${enter} state = ${quote(initial)}; }
      return { state, registers: context, onTransition, send: sendIn.get(state) };
    };`;
  const linker = linkers.get(source) ?? (new Function('values', source) as Linker);
  linkers.set(source, linker);
  return linker(values.all);
}
