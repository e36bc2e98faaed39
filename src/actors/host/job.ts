import type { Settings } from '../../protocol/settings.js';
import type { EngineName } from '../engines/engine.js';
import type { PartTask } from '../threads/messages.js';
import type { EventHub } from './event-hub.js';
import type { TaskSupply } from './task-supply.js';

/** What the host gives to the code that moves the clock, in this thread or in several. */
export interface Job {
  readonly settings: Settings;
  readonly engine: EngineName;
  /** The module of a user's machines, for worker threads. */
  readonly source: PartTask['source'];
  readonly supply: TaskSupply;
  readonly hub: EventHub;
  readonly signal: AbortSignal | undefined;
  /** Called many times a second. */
  onProgress(transactionsEnded: number, cycle: number): void;
}
