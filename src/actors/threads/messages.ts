import type { MessagePort } from 'node:worker_threads';
import type { EventKind, HardwareEvent, ProbeSetting } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { EngineName } from '../engines/engine.js';
import type { Readout } from '../units/accelerator.js';

/** One thread's part of one emulation: the task that Piscina gives to a worker. */
export interface PartTask {
  readonly settings: Settings;
  readonly engine: EngineName;
  readonly thread: number;
  /** The islands of every thread. */
  readonly placement: readonly (readonly number[])[];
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
  readonly events: HardwareEvent[];
  /** For each event, the island in which it happened. */
  readonly islands: number[];
  /** The thread has now reported every event before this cycle. */
  readonly upTo: number;
  readonly transactionsEnded: number;
}

export type FromWorker = Report | { type: 'needTasks'; agent: number } | { type: 'finished'; readout: Readout };

export type FromHost = { type: 'tasks'; agent: number; batch: Int32Array } | { type: 'reportTaken' };
