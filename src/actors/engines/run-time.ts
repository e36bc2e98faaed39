import type { AnyMachineSnapshot, AnyStateMachine, EventObject } from 'xstate';
import { stateValue } from '../../machines/chart.js';
import { type Implementation, lookUp } from '../../machines/references.js';
import { InputError } from '../../protocol/errors.js';
import { ENDLESS_MICROSTEPS, type MachineActor, MOST_MICROSTEPS, type SpawnOptions, type Timers } from './engine.js';
import { COMPILED_ACTIONS } from './features.js';

/** An actor as the compiled source builds it. Its `send` is the function of its active state, which bears that name. */
class Actor implements MachineActor {
  onTransition: SpawnOptions['onTransition'] = undefined;

  constructor(
    public registers: object,
    public send: MachineActor['send'] & { readonly state?: string },
  ) {}

  get state(): string {
    return this.send.state ?? '';
  }
}

/** The actor of a chart that can raise events or has `always`. */
export interface CompiledActor extends Actor {
  readonly timers: Timers;
  /** Takes the active state's first enabled `always` transition, if there is one. */
  always(event: EventObject): boolean;
  readonly raised: EventObject[];
  settling: boolean;
}

/** What compiled source calls for the features that cannot be written out beforehand. */
export interface RunTime {
  readonly Actor: typeof Actor;
  /** Stands in for `self`, `system` and `spawn`. */
  readonly absent: unknown;
  perform(actor: CompiledActor, action: Implementation, params: unknown, event: EventObject): void;
  settle(actor: CompiledActor, event: EventObject): void;
}

function refuse(feature: string): never {
  throw new InputError(`The compiled engine does not support ${feature}. Use the xstate engine.`);
}

const refuseActors = (): never => refuse('self, system and spawn');
const absent = new Proxy(refuseActors, { get: refuseActors });

/** The rest of XState's macrostep: `always` transitions and raised events, until there are no more. */
function settle(actor: CompiledActor, first: EventObject): void {
  actor.settling = true;
  let event: EventObject | undefined = first;
  for (let steps = 0; event !== undefined; steps++) {
    if (steps === MOST_MICROSTEPS) throw new Error(ENDLESS_MICROSTEPS);
    const { state, registers } = actor;
    // An `always` that neither moves nor assigns is not tried again.
    if (actor.always(event) && (actor.state !== state || actor.registers !== registers)) continue;
    event = actor.raised.shift();
    if (event !== undefined) actor.send(event);
  }
  actor.settling = false;
}

type Resolved = [unknown, { event: EventObject; delay?: number; id?: string; sendId: string }, unknown[] | undefined];

export function runTimeOf(machine: AnyStateMachine): RunTime {
  const snapshots = new Map<string, AnyMachineSnapshot>();

  /** As much of a snapshot as XState needs to resolve an action. Before the start, only the root is active. */
  function snapshotOf({ state, registers }: CompiledActor): object {
    let snapshot = snapshots.get(state);
    if (!snapshot) {
      snapshot = machine.resolveState({ value: state === '' ? {} : stateValue(state), context: {} });
      snapshots.set(state, snapshot as AnyMachineSnapshot);
    }
    const { value, matches, _nodes } = snapshot as AnyMachineSnapshot;
    return { machine, context: registers, value, matches, _nodes: state === '' ? [machine.root] : _nodes };
  }

  function perform(actor: CompiledActor, action: Implementation, params: unknown, event: EventObject): void {
    const args = { context: actor.registers, event, self: absent, system: absent, spawn: absent };
    const evaluate = (value: unknown): unknown => (typeof value === 'function' ? value(args, params) : value);
    const { resolve, assignment, type } = action;
    if (typeof resolve !== 'function') return void evaluate(action);
    if (assignment) {
      const each = (): object =>
        Object.fromEntries(Object.entries(assignment).map(([register, value]) => [register, evaluate(value)]));
      actor.registers = { ...args.context, ...(typeof assignment === 'function' ? assignment(args, params) : each()) };
      return;
    }
    if (!COMPILED_ACTIONS.includes(type as string)) refuse(`the action ${type?.replace('xstate.', '')}`);
    const queue = { internalQueue: actor.raised };
    const [, outcome, enqueued = []]: Resolved = resolve(args, snapshotOf(actor), args, params, action, queue);
    if (type === 'xstate.cancel') actor.timers.cancel(outcome.sendId);
    else if (typeof outcome?.delay === 'number') actor.timers.start(outcome.event, outcome.delay, outcome.id);
    for (const reference of enqueued) {
      const { implementation, params: given } = lookUp(machine, 'actions', reference);
      const value = typeof given === 'function' ? given({ context: actor.registers, event }) : given;
      perform(actor, implementation, value, event);
    }
  }

  return { Actor, absent, perform, settle };
}
