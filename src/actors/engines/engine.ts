import type { AnyStateMachine, EventObject } from 'xstate';

export const ENGINE_NAMES = ['xstate', 'compiled'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

/** All there is to an actor: the active state and the registers. */
export interface ActorState {
  readonly state: string;
  readonly registers: object;
}

/** A running machine. `registers` may be overwritten by the next event; copy what you keep. */
export interface MachineActor extends ActorState {
  send(event: EventObject): void;
}

export interface SpawnOptions {
  readonly id: string;
  readonly input?: unknown;
  /** Go on from here, with no entry actions, instead of from the initial state. */
  readonly resume?: ActorState;
  /** Called after each transition, with its `id` from `transitionsOf`. */
  readonly onTransition?: (transition: string, event: EventObject) => void;
}

/** Starts an actor. An error in a guard or an action is thrown from `send`. */
export type Engine = (machine: AnyStateMachine, options: SpawnOptions) => MachineActor;
