import { NEVER, type Process } from '../../kernel/kernel.js';

/** One timer for each slot. Only the earliest deadline is in the event queue, since most timers never run out. */
export class SlotTimers {
  private readonly deadlines: number[];
  private alarmAt = NEVER;

  constructor(
    private readonly process: Process,
    slots: number,
    onExpiry: (slot: number) => void,
  ) {
    this.deadlines = Array.from({ length: slots }, () => NEVER);
    process.run = () => {
      this.alarmAt = NEVER;
      this.deadlines.forEach((deadline, slot) => {
        if (deadline !== process.kernel.now) return;
        this.stop(slot);
        onExpiry(slot);
      });
      const running = this.deadlines.filter((deadline) => deadline !== NEVER);
      if (running.length > 0) this.setAlarm(Math.min(...running));
    };
  }

  start(slot: number, cycles: number): void {
    this.deadlines[slot] = this.process.kernel.now + cycles;
    this.setAlarm(this.deadlines[slot]);
  }

  stop(slot: number): void {
    this.deadlines[slot] = NEVER;
  }

  private setAlarm(cycle: number): void {
    if (this.alarmAt !== NEVER && cycle >= this.alarmAt) return;
    this.alarmAt = cycle;
    this.process.wakeAt(cycle);
  }
}
