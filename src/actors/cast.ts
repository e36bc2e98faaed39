import type { AnyStateMachine, EventObject } from 'xstate';
import type { Kernel } from '../kernel/kernel.js';
import { commitControllerMachine } from '../machines/commit-controller.js';
import { getSenderMachine } from '../machines/get-sender.js';
import { lockAgentMachine } from '../machines/lock-agent.js';
import { releaseSenderMachine } from '../machines/release-sender.js';
import { responseReceiverMachine } from '../machines/response-receiver.js';
import { slotMachine } from '../machines/slot.js';
import { taskLoaderMachine } from '../machines/task-loader.js';
import type { Probe } from '../protocol/observed.js';
import type { ActorState, Engine, MachineActor } from './engines/engine.js';

/** Every statechart of the accelerator, as a function of the ports that it is wired to. */
export const MACHINES = {
  lockAgent: lockAgentMachine,
  taskLoader: taskLoaderMachine,
  getSender: getSenderMachine,
  responseReceiver: responseReceiverMachine,
  commitController: commitControllerMachine,
  releaseSender: releaseSenderMachine,
  slot: slotMachine,
};

/** The same set, or one in which a test has swapped some, for example through `machine.provide`. */
export type Machines = typeof MACHINES;
export type MachineName = keyof Machines;

const NOT_STARTED: MachineActor = { state: '', registers: {}, send: () => {} };

/** A place in the accelerator for one machine. The actor that fills it comes from an engine, and can be replaced. */
export class Role {
  actor = NOT_STARTED;
  /** How many events the actor has taken. */
  events = 0;

  constructor(
    readonly id: string,
    readonly machine: AnyStateMachine,
    readonly input: unknown,
  ) {}

  send(event: EventObject): void {
    this.events++;
    this.actor.send(event);
  }
}

/** All the actors of one thread. */
export class Cast {
  readonly roles: Role[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly probe: Probe,
  ) {}

  add(id: string, machine: AnyStateMachine, input?: unknown): Role {
    const role = new Role(id, machine, input);
    this.roles.push(role);
    return role;
  }

  /**
   * Starts every actor, or replaces it with one that goes on from the same state and registers. The new ones report
   * transitions if the probe wants them now.
   */
  play(engine: Engine): void {
    for (const role of this.roles) {
      const { id, machine, input, actor } = role;
      const resume: ActorState | undefined = actor === NOT_STARTED ? undefined : actor;
      const onTransition = this.probe.wants.transition ? this.reporter(role) : undefined;
      role.actor = engine(machine, { id, input, resume, onTransition });
    }
  }

  private reporter(role: Role): (transition: string, event: EventObject) => void {
    return (transition, event) => {
      if (!this.probe.wants.transition) return;
      const { state, registers } = role.actor;
      const cycle = this.kernel.now;
      this.probe.emit({
        kind: 'transition',
        cycle,
        actor: role.id,
        transition,
        event,
        state,
        registers: { ...registers },
      });
    };
  }
}
