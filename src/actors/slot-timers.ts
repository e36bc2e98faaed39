import type { Process } from '../kernel/kernel.js';

const STOPPED = Number.POSITIVE_INFINITY;

/** One timer for each slot. Only the earliest deadline is in the event queue, since most timers never run out. */
export class SlotTimers {
  private readonly deadlines: number[];
  private alarmAt = STOPPED;

  constructor(
    private readonly process: Process,
    slots: number,
    onExpiry: (slot: number) => void,
  ) {
    this.deadlines = Array.from({ length: slots }, () => STOPPED);
    process.run = () => {
      this.alarmAt = STOPPED;
      this.deadlines.forEach((deadline, slot) => {
        if (deadline !== process.kernel.now) return;
        this.stop(slot);
        onExpiry(slot);
      });
      this.setAlarm(Math.min(...this.deadlines));
    };
  }

  start(slot: number, cycles: number): void {
    this.deadlines[slot] = this.process.kernel.now + cycles;
    this.setAlarm(this.deadlines[slot]);
  }

  stop(slot: number): void {
    this.deadlines[slot] = STOPPED;
  }

  private setAlarm(cycle: number): void {
    if (cycle >= this.alarmAt) return;
    this.alarmAt = cycle;
    this.process.wakeAt(cycle);
  }
}
