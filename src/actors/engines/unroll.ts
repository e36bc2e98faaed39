import { remembered } from '../../protocol/collections.js';
import type { AheadClock, AheadDriver, MachineActor, SpawnOptions, Timers } from './engine.js';
import type { CompiledOverseer, RunTime } from './run-time.js';
import { type Condition, EVENTLESS, type Row, type Step, type TransitionTable } from './transition-table.js';

/** With no state, the actor enters the initial one. */
type ActorFactory = (
  registers: object,
  state: string | undefined,
  options: Pick<SpawnOptions, 'input' | 'onTransition'>,
  timers: Timers,
  user?: CompiledOverseer,
) => MachineActor;

/** What counts an actor's events, and makes it ready for one. */
export interface Selectable {
  readonly actor: MachineActor;
  events: number;
  select(): MachineActor;
}

export interface CompiledChart {
  readonly spawn: ActorFactory;
  /** For the actors that `spawn` makes of one of our charts. */
  readonly Driver: new (
    handle: Selectable,
    clock: AheadClock,
  ) => AheadDriver;
}

type Linker = (values: readonly unknown[], runTime: RunTime) => CompiledChart;

/** Machines with one chart share one function, so the JIT warms up once for all Lock Agents. */
const linkers = new Map<string, Linker>();

const quote = JSON.stringify;

const GUARD_ARGS = '{ context, event }';
const USER_ARGS = '{ context, event, self: this.user.self, system: this.user.system, spawn: this.user.spawn }';

const mayRaise = (steps: readonly Step[]): boolean => steps.some(({ kind }) => kind === 'perform');

/** Writes the source of one table. In it `this` is the actor, and `context` its registers. */
class Writer {
  /** The functions and constants that the source refers to, as `v0`, `v1` and so on. */
  readonly values: unknown[] = [];
  private readonly actionArgs: string;
  private readonly statesWithAlways: ReadonlySet<string>;
  /** Whether more than one transition can follow from one event. */
  private readonly settles: boolean;

  constructor(private readonly table: TransitionTable) {
    const { rows, initialSteps, overseen } = table;
    this.actionArgs = overseen ? USER_ARGS : GUARD_ARGS;
    this.statesWithAlways = new Set(rows.filter(({ event }) => event === EVENTLESS).map(({ source }) => source));
    this.settles = this.statesWithAlways.size > 0 || mayRaise([...initialSteps, ...rows.flatMap(({ steps }) => steps)]);
  }

  /** `Registers` keeps a chart's registers from sharing a shape with its `assign`s, whose fields hold functions. */
  source(): string {
    const { states, initial, initialSteps } = this.table;
    const enter = this.steps(initialSteps);
    const functions = states.flatMap((state) => [this.handler(state), this.alwaysHandler(state)]);
    const driver = this.driver();
    const moves = states.map((state) => `case ${quote(state)}: ${this.move(state)} return;`);
    return `'use strict';
      const { Actor, perform, settle } = runTime, [${this.values.map((_, n) => `v${n}`)}] = values;
      function never() { return false; }
      ${this.table.trusted ? 'class Registers {}' : this.copier()}
      ${functions.join('\n')}
      ${states.map((state) => `${this.handlerName(state)}.state = ${quote(state)};`).join(' ')}
      ${driver}
      function resume(state) { switch (state) { ${moves.join('\n')} } }
      function start(event) {
        let context = this.registers;
        ${enter}
        ${this.move(initial)}
        ${this.settle(initial, initialSteps)}
      }
      const spawn = (registers, state, { input, onTransition }, timers, user) => {
        const actor = new Actor(${this.table.trusted ? 'Object.assign(new Registers(), registers)' : '{ ...registers }'}, never);
        ${this.settles ? 'Object.assign(actor, { always: never, raised: [], settling: false, timers });' : ''}
        ${this.table.overseen ? 'actor.user = user;' : ''}
        if (state === undefined) start.call(actor, { type: 'xstate.init', input });
        else resume.call(actor, state);
        actor.onTransition = onTransition;
        return actor;
      };
      return { spawn, Driver };`;
  }

  /** Each chart has a class of its own that names its states' functions. One class for all made a run 7% slower. */
  private driver(): string {
    const handlers = this.table.ownMemory.map((state) => this.handlerName(state));
    const usesPorts = this.table.ownMemoryGuard !== true;
    const isTagged = ['false', ...handlers.map((name) => `send === ${name}`)].join(' || ');
    return `const TICK = { type: 'tick' };
      const staysInUnit = ({ send, registers: context }, event) =>
        (${isTagged}) && ${this.condition(this.table.ownMemoryGuard)};
      class Driver {
        constructor(handle, clock) { this.handle = handle; this.clock = clock; }
        mayTakeAhead(message) { return staysInUnit(this.handle.${usesPorts ? 'select()' : 'actor'}, message); }
        send(event) {
          const { handle, clock } = this, actor = handle.select();
          for (clock.runAhead(); ; event = clock.tickAhead()) {
            handle.events++;
            switch (actor.send) {
              ${handlers.map((name) => `case ${name}: ${name}.call(actor, event); break;`).join('\n')}
              default: actor.send(event);
            }
            if (!clock.hasTick() || !staysInUnit(actor, TICK)) return clock.rejoin();
          }
        }
      }`;
  }

  /** A spread of a spread gets a new shape each time and is many times slower, so the known registers are spelt out. */
  private copier(): string {
    const { registers } = this.table;
    return `function copy(context) {
      let count = 0;
      for (const _ in context) count++;
      if (count !== ${registers.length}) return { ...context };
      return { ${registers.map((name) => `${quote(name)}: context[${quote(name)}]`)} };
    }`;
  }

  private name(value: unknown): string {
    return `v${this.values.push(value) - 1}`;
  }

  private evaluate(value: unknown, ...args: (string | undefined)[]): string {
    return typeof value === 'function' ? `${this.name(value)}(${args.filter(Boolean)})` : this.name(value);
  }

  private params(params: unknown): string | undefined {
    return params === undefined ? undefined : this.evaluate(params, GUARD_ARGS);
  }

  private condition(guard: Condition): string {
    if (typeof guard === 'boolean') return `${guard}`;
    if (guard.kind === 'call') return this.evaluate(guard.implementation, GUARD_ARGS, this.params(guard.params));
    const parts = guard.parts.map((part) => this.condition(part));
    if (guard.kind === 'not') return `!${parts[0]}`;
    return `(${guard.kind === 'and' ? ['true', ...parts].join(' && ') : ['false', ...parts].join(' || ')})`;
  }

  /** As in XState, it works out all its values before it writes any, and leaves the old `context` as it was. */
  private assignment(assignment: unknown, params: string | undefined): string {
    const copy = this.table.trusted ? '' : 'context = this.registers = copy(context);';
    const evaluate = (value: unknown): string => this.evaluate(value, this.actionArgs, params);
    if (typeof assignment === 'function')
      return `const r = ${evaluate(assignment)}; ${copy} Object.assign(context, r);`;
    const entries = Object.entries(assignment as object);
    const reads = entries.map(([, value], n) => `const r${n} = ${evaluate(value)};`);
    const writes = entries.map(([register], n) => `context[${quote(register)}] = r${n};`);
    return [...reads, copy, ...writes].join(' ');
  }

  private step({ kind, implementation, params }: Step): string {
    const given = this.params(params);
    if (kind === 'call') {
      const call = this.evaluate(implementation, this.actionArgs, given);
      return this.table.overseen ? `this.user.afterAction(${call}, context);` : `${call};`;
    }
    if (kind === 'perform')
      return `perform(this, ${this.name(implementation)}, ${given}, event); context = this.registers;`;
    return `{ ${given ? `const params = ${given};` : ''} ${this.assignment(implementation.assignment, given && 'params')} }`;
  }

  private steps(steps: readonly Step[]): string {
    return steps.map((step) => this.step(step)).join(' ');
  }

  private handlerName(state: string): string {
    return `in${this.table.states.indexOf(state)}_${state.replace(/\W/g, '')}`;
  }

  private move(state: string): string {
    const always = this.statesWithAlways.has(state) ? `${this.handlerName(state)}_always` : 'never';
    const move = `this.send = ${this.handlerName(state)};`;
    return this.statesWithAlways.size > 0 ? `${move} this.always = ${always};` : move;
  }

  /** The source of a call of `settle`, if an `always` transition or a raised event may follow these steps. */
  private settle(state: string, steps: readonly Step[]): string {
    if (this.statesWithAlways.has(state)) return 'if (!this.settling) settle(this, event);';
    return mayRaise(steps) ? 'if (this.raised.length > 0 && !this.settling) settle(this, event);' : '';
  }

  private rows(state: string, type: string): string {
    const rows = this.table.rows.filter(({ source, event }) => source === state && event === type);
    return rows.map((row) => this.row(row)).join('\n');
  }

  private row({ id, source, event, guard, steps, target }: Row): string {
    return `if (${this.condition(guard)}) {
      ${this.steps(steps)}
      ${target === source ? '' : this.move(target)}
      if (this.onTransition !== undefined) this.onTransition(${quote(id)}, event);
      ${event === EVENTLESS ? 'return true;' : `${this.settle(target, steps)} return;`}
    }`;
  }

  private handler(state: string): string {
    const own = this.table.rows.filter(({ source, event }) => source === state && event !== EVENTLESS);
    const types = [...new Set(own.map(({ event }) => event))];
    return `function ${this.handlerName(state)}(event) {
      let context = this.registers;
      switch (event.type) { ${types.map((type) => `case ${quote(type)}: ${this.rows(state, type)} break;`).join('\n')} }
      ${this.settle(state, [])}
    }`;
  }

  private alwaysHandler(state: string): string {
    if (!this.statesWithAlways.has(state)) return '';
    return `function ${this.handlerName(state)}_always(event) {
      let context = this.registers;
      ${this.rows(state, EVENTLESS)}
      return false;
    }`;
  }
}

/**
 * The second stage of compiling: writes a transition table out as one function for each state; an actor's `send` is that
 * of its active state. A loop over the rows would call every guard and action from one call site, which the JIT cannot
 * inline. Here each has its own, and their argument objects are optimised away. A feature that a chart does not use
 * leaves no trace in these functions.
 */
export function unroll(table: TransitionTable, runTime: RunTime): CompiledChart {
  const writer = new Writer(table);
  const source = writer.source();
  const linker = remembered(linkers, source, () => new Function('values', 'runTime', source) as Linker);
  return linker(writer.values, runTime);
}
