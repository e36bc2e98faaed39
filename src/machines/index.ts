// The entry point `lockloom/machines`: what the author of a statechart needs.
import { type OwnMachines, requireMachines } from './own-machines.js';

export { type LockTable, MODE_BITS, ownerBits } from '../memory/lock-table.js';
export type { OwnerList } from '../memory/owner-list.js';
export type { SlotMemory } from '../memory/slot-memory.js';
export { NO_WAITER, type WaitQueue } from '../memory/wait-queue.js';
export { entryOf, type Place } from '../protocol/address.js';
export { SLOT_STATES, type SlotState } from '../protocol/life-cycle.js';
export type { Carried, Link, Links } from '../protocol/links.js';
export {
  createRequest,
  createResponse,
  type LockRef,
  type Message,
  NO_LOCK,
  type Request,
  type RequestKind,
  type Response,
  type ResponseKind,
} from '../protocol/messages.js';
export {
  compatible,
  join,
  MODE_NAMES,
  Mode,
  type ModeName,
  modeName,
  readsData,
  writesData,
} from '../protocol/modes.js';
export type { Packet } from '../protocol/packet.js';
export type { LinkName } from '../protocol/queue-names.js';
export type { Timing } from '../protocol/timing.js';
export type { ClientPorts } from './baseline/client.js';
export type { ServerPorts } from './baseline/server.js';
export type { CommitControllerPorts } from './commit-controller.js';
export type { ConflictPolicy } from './conflict-policy.js';
export { type ActionName, type Extension, extend, type GuardName, type StateName } from './extend.js';
export type { LockAgentPorts, LockAgentRegisters } from './lock-agent.js';
export { TYPED_MACHINES as machines } from './machines.js';
export type { CoordinatorPorts } from './network/coordinator.js';
export type { PacketReceiverPorts } from './network/packet-receiver.js';
export type { PacketSenderPorts } from './network/packet-sender.js';
export type { RemoteAgentPorts } from './network/remote-agent.js';
export type {
  Clock,
  Found,
  Input,
  Output,
  SenderPorts,
  SenderRegisters,
  Signals,
  SlotSearch,
  SlotSignal,
  StagePorts,
  Tick,
} from './ports.js';
export type { ResponseReceiverPorts } from './response-receiver.js';
export type { SlotPorts, SlotRegisters } from './slot.js';
export type { TaskLoaderPorts } from './task-loader.js';
export { and, assign, cancel, createMachine, enqueueActions, not, or, raise, setup, stateIn } from './xstate.js';
export type { OwnMachines };

/** Returns what it is given. Through it an editor knows the names of the machines and the types of their ports. */
export function defineMachines(machines: OwnMachines): OwnMachines {
  requireMachines(machines, 'What defineMachines is given');
  return machines;
}
