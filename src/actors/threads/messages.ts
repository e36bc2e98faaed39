import type { MessagePort } from 'node:worker_threads';
import type { MachinesSource } from '../../machines/own-machines.js';
import type { EventKind, ProbeSetting } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { EngineName } from '../engines/engine.js';
import type { AgentInput } from '../host/task-supply.js';
import type { Readout } from '../units/accelerator.js';
import type { PackedBatch } from './packed-batch.js';
import type { PackedEvents } from './packed-events.js';
import type { Share } from './placement.js';

/** One thread's part of one emulation: the task that Piscina gives to a worker. */
export interface PartTask {
  readonly settings: Settings;
  readonly engine: EngineName;
  readonly source: MachinesSource | undefined;
  readonly thread: number;
  readonly placement: readonly Share[];
  /** Whether the thread makes its agents' transactions itself, instead of asking the host. */
  readonly generates: boolean;
  readonly kinds: readonly EventKind[];
  readonly schedule: readonly ProbeSetting[];
  readonly clock: SharedArrayBuffer;
  readonly wakeups: SharedArrayBuffer;
  /** By writing thread, then by reading thread. */
  readonly rings: readonly (readonly SharedArrayBuffer[])[];
  /** To the host, which wakes the thread after each message. */
  readonly port: MessagePort;
}

export interface Report {
  readonly type: 'report';
  readonly events: PackedEvents;
  /** Transactions that the thread has made since its last report, if an observer wants them. */
  readonly generated: PackedBatch[];
  /** The thread has now reported every event before this cycle. */
  readonly upTo: number;
  readonly transactionsEnded: number;
}

export interface Finished {
  readonly type: 'finished';
  readonly readout: Readout;
  /** By agent, where the thread has made its transactions itself. */
  readonly input: ReadonlyMap<number, AgentInput>;
}

export type FromWorker = Report | { type: 'needTasks'; agent: number } | Finished;

export type FromHost = { type: 'tasks'; agent: number; batch: Int32Array } | { type: 'reportTaken' };
