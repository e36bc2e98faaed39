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
      const { deadlines } = this;
      for (let slot = 0; slot < slots; slot++) {
        if (deadlines[slot] !== process.kernel.now) continue;
        this.stop(slot);
        onExpiry(slot);
      }
      let first = NEVER;
      for (const deadline of deadlines)
        if (deadline !== NEVER && (first === NEVER || deadline < first)) first = deadline;
      if (first !== NEVER) this.setAlarm(first);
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
