import { type AnyStateMachine, assign, type EventObject } from 'xstate';
import { machineName } from '../../machines/own-machines.js';
import type { Implementation } from '../../machines/references.js';
import { partsMade } from '../../machines/xstate.js';
import { InputError } from '../../protocol/errors.js';
import { compiledEngine } from './compiled.js';
import { deepCopy } from './deep-copy.js';
import type { EngineName, MachineActor, Overseer, SpawnOptions } from './engine.js';
import { slowerEngineNote, xstateOnlyFeature } from './features.js';
import { XStateActor } from './xstate.js';

/** By chart, the registers that are NaN or undefined after reset, and so may be so again. */
const blankAtReset = new WeakMap<AnyStateMachine, Set<string>>();
/** The class instances in any unit's initial registers. Meeting one again shows that two units share it. */
const owned = new WeakSet<object>();

const isBlank = (value: unknown): boolean => value === undefined || Number.isNaN(value);
const isAction = (value: unknown): boolean => typeof value === 'function' && 'resolve' in value;

const MADE_IN_VAIN =
  'calls assign, raise, not or the like inside a function, where that has no effect. ' +
  'Write the call in the place of the function or, in enqueueActions, give it to enqueue or check.';

/** Whether a value has nothing but fields that are registers, and would change one of them. */
function isUpdateOf(registers: object, value: unknown): boolean {
  if (value?.constructor !== Object) return false;
  const fields = Object.entries(value);
  const changes = fields.some(([name, given]) => !Object.is(given, Reflect.get(registers, name)));
  return changes && fields.every(([name]) => name in registers);
}

/** An object that is made only if somebody looks at it. */
function onDemand(make: () => object): object {
  const get = (_: object, field: PropertyKey): unknown => {
    const value = Reflect.get(make(), field);
    return typeof value === 'function' ? value.bind(make()) : value;
  };
  return new Proxy({}, { get });
}

/**
 * The actor of a user's chart, on either engine. It catches the slips that show only as the chart runs.
 *
 * Whether a function uses `self`, `system` or `spawn` also shows only then. At that moment an XState actor is made, but
 * not started, so what it is sent waits. The compiled code finishes the event, and that actor goes on from there.
 */
export class UserActor implements MachineActor, Overseer {
  readonly self = onDemand(() => this.handOver('self').scope.self);
  readonly system = onDemand(() => this.handOver('system').scope.system);
  successor: XStateActor | undefined;
  private inner: MachineActor;
  private stateBefore = '';
  private registersBefore: object = {};

  constructor(
    engine: EngineName,
    private readonly machine: AnyStateMachine,
    private options: SpawnOptions,
  ) {
    const { count } = partsMade;
    const needsXState = xstateOnlyFeature(machine) !== undefined || engine === 'xstate';
    this.inner = needsXState ? new XStateActor(machine, options, this).start() : compiledEngine(machine, options, this);
    if (this.successor) this.inner = this.successor.start(this.inner);
    this.endEvent(count);
  }

  get state(): string {
    return this.inner.state;
  }

  get registers(): object {
    return this.inner.registers;
  }

  get history(): object | undefined {
    return this.inner.history;
  }

  get hasChildren(): boolean {
    return this.inner instanceof XStateActor && Object.keys(this.inner.snapshot.children).length > 0;
  }

  /** An XState actor may have children, or be known to others, so it cannot be replaced: it goes on with new options. */
  goOn(options: SpawnOptions): this | undefined {
    if (!(this.inner instanceof XStateActor)) return undefined;
    this.options = options;
    this.inner.onTransition = options.onTransition;
    return this;
  }

  send(event: EventObject): void {
    const { inner } = this;
    const { count } = partsMade;
    if (!(inner instanceof XStateActor)) [this.stateBefore, this.registersBefore] = [inner.state, inner.registers];
    inner.send(event);
    if (this.successor) {
      this.inner = Object.assign(this.successor, { onTransition: this.options.onTransition });
      this.successor.start(inner);
    }
    this.endEvent(count);
  }

  readonly spawn = (...args: unknown[]): unknown => {
    let child: unknown;
    const spawning = assign(({ spawn }) => {
      child = (spawn as (...args: unknown[]) => unknown)(...args);
      return {};
    });
    const event = { type: 'lockloom.spawn' };
    this.handOver('spawn').perform(spawning as unknown as Implementation, { context: this.registersBefore, event });
    return child;
  };

  handOver(feature: string): XStateActor {
    if (this.successor) return this.successor;
    if (this.inner instanceof XStateActor) return this.inner;
    const resume = { state: this.stateBefore, registers: this.registersBefore };
    this.options.onRemark?.(slowerEngineNote(machineName(this.machine), feature), 'xstate');
    this.successor = new XStateActor(this.machine, { ...this.options, resume }, this);
    return this.successor;
  }

  firstRegisters(args: object): object {
    const { context } = this.machine.config;
    const registers = deepCopy((typeof context === 'function' ? context(args) : context) ?? {}, (instance) => {
      if (owned.has(instance)) {
        const what = `one ${instance.constructor?.name} in its registers, which cannot be copied`;
        this.remark(`has ${what}, so its units share it. Make one for each in a function for context.`);
      }
      owned.add(instance);
    });
    blankAtReset.set(this.machine, new Set(Object.keys(registers).filter((name) => isBlank(registers[name]))));
    return registers;
  }

  afterAction(result: unknown, registers: object): void {
    const advice = 'Write assign(…) in the place of the function, or use enqueueActions.';
    if (Array.isArray(result) ? result.some(isAction) : isAction(result))
      throw new InputError(`An action returns another, such as assign or raise, which is never carried out. ${advice}`);
    if (isUpdateOf(registers, result))
      this.remark('has an action that returns new values for registers, which are lost. Put it inside assign(…).');
    if (!(result instanceof Promise)) return;
    this.remark('has an async action. What it does after an await happens outside virtual time.');
    this.options.onPromise?.(result);
  }

  /** Resets `partsMade`, so that an actor that sent this event is not blamed for what this actor's functions made. */
  private endEvent(count: number): void {
    if (partsMade.count !== count) this.remark(MADE_IN_VAIN);
    partsMade.count = count;
    this.successor = undefined;
    const registers = this.registers as Record<string, unknown>;
    for (const name in registers) {
      if (!isBlank(registers[name]) || blankAtReset.get(this.machine)?.has(name)) continue;
      const hint = 'Its functions are given one object, ({ context, event }), and not (context, event) as in XState 4.';
      if (registers[name] !== undefined) throw new InputError(`The register ${name} has become NaN. ${hint}`);
      this.remark(`sets its register ${name} to undefined. ${hint}`);
    }
  }

  private remark(text: string): void {
    this.options.onRemark?.(`Your ${machineName(this.machine)} ${text}`);
  }
}
