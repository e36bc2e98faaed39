import { commitControllerMachine } from './commit-controller.js';
import { getSenderMachine } from './get-sender.js';
import { lockAgentMachine } from './lock-agent.js';
import { releaseSenderMachine } from './release-sender.js';
import { responseReceiverMachine } from './response-receiver.js';
import { slotMachine } from './slot.js';
import { taskLoaderMachine } from './task-loader.js';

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
