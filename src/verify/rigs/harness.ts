import type { EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor, Timers } from '../../actors/engines/engine.js';
import { ENGINES } from '../../actors/engines/engines.js';
import { UserActor } from '../../actors/engines/user-actor.js';
import { chartFor } from '../../machines/extensions.js';
import { ALL_MACHINES, type AllMachines, type AnyMachineName } from '../../machines/machines.js';
import { messageOf } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import type { Bench } from '../bench.js';
import type { Layer } from '../coverage.js';

export const TICK = { type: 'tick' } as const;

/** Far more than any step of a small system takes. A machine that needs more is taken to be in a loop. */
export const MOST_TICKS = 1000;

export type PortsOf<Name extends AnyMachineName> = Parameters<AllMachines[Name]>[0];
export type Spawn = (resume?: ActorState, input?: unknown) => MachineActor;

/** The chart of a unit, last of all, and before it those that it extends. */
function layersOf<Name extends AnyMachineName>(
  bench: Bench,
  name: Name,
  ports: PortsOf<Name>,
  settings: Settings,
): Layer[] {
  const machines = { ...ALL_MACHINES, ...bench.swapped };
  // A user's chart that cannot be extended is refused only if `chartFor` gets the original factories, not the wrappers
  // below.
  if (bench.own && !bench.coverage) return [{ name, machine: chartFor(machines, name, ports, settings) }];
  const layers: Layer[] = [];
  const noting = Object.entries(machines).map(([name, build]) => [
    name,
    (...args: [never, never]) => layers[layers.push({ name, machine: build(...args) } as Layer) - 1].machine,
  ]);
  chartFor(Object.fromEntries(noting), name, ports, settings);
  return layers;
}

export function spawner<Name extends AnyMachineName>(
  bench: Bench,
  engine: EngineName,
  name: Name,
  ports: PortsOf<Name>,
  settings: Settings,
  timers: Timers = { start: () => bench.own?.giveUp(`your ${name} has timers of its own`), cancel() {} },
): Spawn {
  const { coverage, own } = bench;
  const layers = layersOf(bench, name, ports, settings);
  const { machine } = layers[layers.length - 1];
  // XState names a transition only through its inspection events, which are slow; both engines run the same paths.
  const onTransition = engine === 'compiled' ? coverage?.recorder(layers) : undefined;
  const onRemark = (text: string): void => own?.note(text);
  const onPromise = (promise: Promise<unknown>): unknown =>
    promise.catch((error) => own?.giveUp(`an async action of your ${name} failed: ${messageOf(error)}`));
  let actor: MachineActor | undefined;
  return (resume, input) => {
    if (actor instanceof UserActor && actor.hasChildren)
      own?.giveUp(`the actors that your ${name} starts cannot be rewound`);
    actor = ENGINES[engine](machine, { id: name, input, resume, timers, onTransition, onRemark, onPromise });
    return actor;
  };
}

/** Sends an event. If the machine is a user's, an error says where it was thrown. */
export function sendTo(actor: MachineActor, event: EventObject, title: string, isOwn: boolean): void {
  try {
    actor.send(event);
  } catch (cause) {
    if (!isOwn) throw cause;
    throw new Error(`The ${title} fails in its state ${actor.state}: ${messageOf(cause)}`, { cause });
  }
}

export function stateOf({ state, registers, history }: ActorState): ActorState {
  return { state, registers: { ...registers }, history };
}
