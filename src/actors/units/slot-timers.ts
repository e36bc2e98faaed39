import { NEVER, type Process } from '../../kernel/kernel.js';

/** One timer for each slot. Only the earliest deadline is in the event queue, since most timers never run out. */
export class SlotTimers {
  private readonly deadlines: number[];
  /** The cycles at which the process will be woken, latest first. A wake cannot be taken back, so it is used again. */
  private readonly alarms: number[] = [];

  constructor(
    private readonly process: Process,
    slots: number,
    onExpiry: (slot: number) => void,
  ) {
    this.deadlines = Array.from({ length: slots }, () => NEVER);
    process.run = () => {
      const { deadlines, alarms } = this;
      if (alarms.at(-1) === process.kernel.now) alarms.pop();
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
    const { alarms } = this;
    if (alarms.length > 0 && cycle >= alarms[alarms.length - 1]) return;
    alarms.push(cycle);
    this.process.wakeAt(cycle);
  }
}
