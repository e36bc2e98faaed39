import type { AnyStateMachine, EventObject } from 'xstate';
import type { ActorState, EngineName, MachineActor, Timers } from '../../actors/engines/engine.js';
import { ENGINES } from '../../actors/engines/engines.js';
import { UserActor } from '../../actors/engines/user-actor.js';
import type { AllMachines, AnyMachineName } from '../../machines/machines.js';
import { messageOf } from '../../protocol/errors.js';
import type { Bench } from '../bench.js';

export const TICK = { type: 'tick' } as const;

/** Far more than any step of a small system takes. A machine that needs more is taken to be in a loop. */
export const MOST_TICKS = 1000;

export type PortsOf<Name extends AnyMachineName> = Parameters<AllMachines[Name]>[0];
export type Spawn = (resume?: ActorState) => MachineActor;

export function spawner(
  { coverage, own }: Bench,
  engine: EngineName,
  name: AnyMachineName,
  machine: AnyStateMachine,
  input?: unknown,
  timers: Timers = { start: () => own?.giveUp(`your ${name} has timers of its own`), cancel() {} },
): Spawn {
  // XState names a transition only through its inspection events, which are slow; both engines run the same paths.
  const onTransition = engine === 'compiled' ? coverage?.recorder(name, machine) : undefined;
  const onRemark = (text: string): void => own?.note(text);
  const onPromise = (promise: Promise<unknown>): unknown =>
    promise.catch((error) => own?.giveUp(`an async action of your ${name} failed: ${messageOf(error)}`));
  let actor: MachineActor | undefined;
  return (resume) => {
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
