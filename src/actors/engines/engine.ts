import type { AnyStateMachine, EventObject } from 'xstate';

export const ENGINE_NAMES = ['xstate', 'compiled'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

/** All there is to an actor: the active state and the registers. */
export interface ActorState {
  /** The path of the innermost active state; see `stateName`. */
  readonly state: string;
  readonly registers: object;
  /** What its history states remember, if it has any. */
  readonly history?: object;
}

/** A running machine. `registers` may be overwritten by the next event; copy what you keep. */
export interface MachineActor extends ActorState {
  send(event: EventObject): void;
}

/** A unit's clock, as a machine that runs ahead uses it. */
export interface AheadClock {
  /** From here until `rejoin`, the machine's work wakes nothing. */
  runAhead(): void;
  hasTick(): boolean;
  /** Moves the clock to the cycle of the machine's next tick, and returns that event. */
  tickAhead(): EventObject;
  rejoin(): void;
}

/** Gives a machine its events ahead of the clock, where its chart has the tag `OWN_MEMORY`. */
export interface AheadDriver {
  mayTakeAhead(message: EventObject): boolean;
  /** Sends the event, and then each tick that the tag covers. */
  send(event: EventObject): void;
}

/** Where `after` and delayed events wait. They belong to the hardware, so they outlast a change of engine. */
export interface Timers {
  start(event: EventObject, cycles: number, id: string | undefined): void;
  cancel(id: string): void;
}

export interface SpawnOptions {
  readonly id: string;
  readonly input?: unknown;
  /** Go on from here, with no entry actions, instead of from the initial state. */
  readonly resume?: ActorState;
  readonly timers?: Timers;
  /** Called after each transition, `always` and raised ones too, with its `id` from `transitionsOf`. Not for a start. */
  readonly onTransition?: (transition: string, event: EventObject) => void;
  /** Called with each warning for a chart's author, perhaps repeatedly. `movesTo` is set if the actor changes engine. */
  readonly onRemark?: (text: string, movesTo?: EngineName) => void;
  /** Is given what an async action returns, since that may yet fail. */
  readonly onPromise?: (promise: Promise<unknown>) => void;
}

/** Watches over the actor of a user's chart. */
export interface Overseer {
  firstRegisters(args: object): object;
  /** Is given what an action that is a plain function returns, and the registers that it saw. */
  afterAction(result: unknown, registers: object): void;
}

/** So many transitions on one event are taken to be a loop of `always` or `raise`. */
export const MOST_MICROSTEPS = 20_000;

export const ENDLESS_MICROSTEPS = 'Its always transitions or raised events go round for ever, and no time passes.';

const refuseTimer = (): never => {
  throw new Error('This machine has no clock, so it cannot use after or a delay.');
};

export const NO_TIMERS: Timers = { start: refuseTimer, cancel() {} };

/** Starts an actor. An error in a guard or an action is thrown from `send`. */
export type Engine = (machine: AnyStateMachine, options: SpawnOptions) => MachineActor;
