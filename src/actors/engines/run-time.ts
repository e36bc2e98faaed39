import type { AnyMachineSnapshot, AnyStateMachine, EventObject } from 'xstate';
import { stateValue } from '../../machines/chart.js';
import { type Implementation, lookUp } from '../../machines/references.js';
import { remembered } from '../../protocol/collections.js';
import {
  ENDLESS_MICROSTEPS,
  type MachineActor,
  MOST_MICROSTEPS,
  type Overseer,
  type SpawnOptions,
  type Timers,
} from './engine.js';
import { featureOfAction } from './features.js';
import type { Resolved, XStateActor } from './xstate.js';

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

/** Supplies stand-ins for `self`, `system` and `spawn`, and makes a real XState actor as soon as one of them is used. */
export interface CompiledOverseer extends Overseer {
  readonly self: unknown;
  readonly system: unknown;
  readonly spawn: unknown;
  readonly successor: XStateActor | undefined;
  handOver(feature: string): unknown;
}

/** The actor of a chart that can raise events or has `always`. */
export interface CompiledActor extends Actor {
  readonly timers: Timers;
  readonly user?: CompiledOverseer;
  /** Takes the active state's first enabled `always` transition, if there is one. */
  always(event: EventObject): boolean;
  readonly raised: EventObject[];
  settling: boolean;
}

/** What compiled source calls for the features that cannot be written out beforehand. */
export interface RunTime {
  readonly Actor: typeof Actor;
  perform(actor: CompiledActor, action: Implementation, params: unknown, event: EventObject): void;
  settle(actor: CompiledActor, event: EventObject): void;
}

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

export function runTimeOf(machine: AnyStateMachine): RunTime {
  const snapshots = new Map<string, AnyMachineSnapshot>();

  /** As much of a snapshot as XState needs to resolve an action. Before the start, only the root is active. */
  function snapshotOf({ state, registers }: CompiledActor): object {
    const { value, matches, _nodes } = remembered(snapshots, state, () =>
      machine.resolveState({ value: state === '' ? {} : stateValue(state), context: {} }),
    );
    return { machine, context: registers, value, matches, _nodes: state === '' ? [machine.root] : _nodes };
  }

  function perform(actor: CompiledActor, action: Implementation, params: unknown, event: EventObject): void {
    const { user } = actor;
    const args = { context: actor.registers, event, self: user?.self, system: user?.system, spawn: user?.spawn };
    const evaluate = (value: unknown): unknown => (typeof value === 'function' ? value(args, params) : value);
    const { resolve, assignment, type } = action;
    if (typeof resolve !== 'function') {
      const result = evaluate(action);
      user?.afterAction(result, args.context);
      return;
    }
    if (assignment) {
      const each = (): object =>
        Object.fromEntries(Object.entries(assignment).map(([register, value]) => [register, evaluate(value)]));
      actor.registers = { ...args.context, ...(typeof assignment === 'function' ? assignment(args, params) : each()) };
      return;
    }
    const feature = featureOfAction(action);
    if (feature) user?.handOver(feature);
    const queue = { internalQueue: actor.raised };
    const successor = user?.successor;
    const [, outcome, enqueued = []]: Resolved = successor
      ? successor.perform(action, args, params, snapshotOf(actor), queue)
      : resolve(args, snapshotOf(actor), args, params, action, queue);
    if (!successor && type === 'xstate.cancel') actor.timers.cancel(outcome.sendId);
    if (!successor && typeof outcome?.delay === 'number') actor.timers.start(outcome.event, outcome.delay, outcome.id);
    for (const reference of enqueued) {
      const { implementation, params: given } = lookUp(machine, 'actions', reference);
      const value = typeof given === 'function' ? given({ context: actor.registers, event }) : given;
      perform(actor, implementation, value, event);
    }
  }

  return { Actor, perform, settle };
}
