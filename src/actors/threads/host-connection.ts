import { receiveMessageOnPort } from 'node:worker_threads';
import type { HardwareEvent } from '../../protocol/observed.js';
import type { FromHost, FromWorker, PartTask } from './messages.js';
import type { PackedBatch } from './packed-batch.js';
import { EventPacker } from './packed-events.js';
import type { Wakeups } from './wakeups.js';

const BATCHES_AHEAD = 2;
const EVENTS_PER_REPORT = 4096;
const CYCLES_PER_REPORT = 16384;
/** A worker stops here, so that slow observers cannot make reports pile up. */
const MOST_UNTAKEN_REPORTS = 4;

/** A worker's connection to the host: tasks come in, and observed events and progress go out. It never leaves the loop. */
export class HostConnection {
  private readonly batches = new Map<number, Int32Array[]>();
  private readonly events = new EventPacker();
  private generated: PackedBatch[] = [];
  private reportedUpTo = 0;
  private untakenReports = 0;

  constructor(
    private readonly task: PartTask,
    private readonly wakeups: Wakeups,
  ) {}

  order(agent: number): void {
    this.batches.set(agent, []);
    for (let n = 0; n < BATCHES_AHEAD; n++) this.post({ type: 'needTasks', agent });
  }

  nextBatch(agent: number): Int32Array {
    const batches = this.batches.get(agent) as Int32Array[];
    this.readUntil(() => batches.length > 0);
    this.post({ type: 'needTasks', agent });
    return batches.shift() as Int32Array;
  }

  record(event: HardwareEvent, source: number): void {
    this.events.add(event, source);
  }

  recordGenerated(batch: PackedBatch): void {
    this.generated.push(batch);
  }

  reportIsDue(upTo: number): boolean {
    return this.events.count >= EVENTS_PER_REPORT || upTo - this.reportedUpTo >= CYCLES_PER_REPORT;
  }

  report(upTo: number, transactionsEnded: number): void {
    this.post({ type: 'report', events: this.events.take(), generated: this.generated, upTo, transactionsEnded });
    this.generated = [];
    this.reportedUpTo = upTo;
    this.untakenReports++;
    this.readUntil(() => this.untakenReports < MOST_UNTAKEN_REPORTS);
  }

  post(message: FromWorker): void {
    try {
      this.task.port.postMessage(message);
    } catch (error) {
      // Node's own error would reach the host without its text.
      throw new Error(
        `A message or register holds something that cannot pass between threads: ${(error as Error).message}`,
      );
    }
  }

  private readUntil(condition: () => boolean): void {
    if (condition()) return;
    this.wakeups.sleepUntil(this.task.thread, () => {
      for (let mail = this.poll(); mail; mail = this.poll()) {
        if (mail.type === 'tasks') this.batches.get(mail.agent)?.push(mail.batch);
        else this.untakenReports--;
      }
      return condition();
    });
  }

  private poll(): FromHost | undefined {
    return receiveMessageOnPort(this.task.port)?.message;
  }
}
