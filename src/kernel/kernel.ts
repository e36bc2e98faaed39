/** Whatever can be told to look again at a later cycle. */
export interface Sleeper {
  wakeAt(cycle: number): void;
}

const WHEEL_CYCLES = 256;
const WHEEL_MASK = WHEEL_CYCLES - 1;
/** Islands, and the processes of one island, are each bits of one word. */
export const MAX_ISLANDS = 32;

const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** One piece of hardware. It runs at most once for all the wakes that name one cycle. */
export class Process implements Sleeper {
  run: () => void = () => {};

  constructor(
    readonly kernel: Kernel,
    readonly island: number,
    readonly bit: number,
  ) {}

  wakeAt(cycle: number): void {
    this.kernel.schedule(this, cycle);
  }
}

/**
 * The virtual clock and its event queue: a timing wheel, with a sorted list for what lies beyond it.
 *
 * An island is a Transaction Agent or a lock channel; islands touch only through links. Within a cycle, islands run in
 * the order of their numbers and an island's processes in the order of their creation, whenever they were woken. That
 * is why a result does not depend on which thread an island lives in.
 */
export class Kernel {
  now = 0;
  /** The island whose process is running. */
  island = 0;
  private readonly processes: Process[][] = Array.from({ length: MAX_ISLANDS }, () => []);
  private readonly dueIslands = new Int32Array(WHEEL_CYCLES);
  private readonly dueProcesses = new Int32Array(WHEEL_CYCLES * MAX_ISLANDS);
  /** Latest first. */
  private readonly distant: { cycle: number; process: Process }[] = [];
  private firstDistant = Number.POSITIVE_INFINITY;
  private interrupted = false;
  private failure: { error: unknown } | undefined;

  addProcess(island: number): Process {
    const siblings = this.processes[island];
    const process = new Process(this, island, 1 << siblings.length);
    siblings.push(process);
    return process;
  }

  schedule(process: Process, cycle: number): void {
    if (cycle - this.now >= WHEEL_CYCLES) {
      this.scheduleDistant(process, cycle);
      return;
    }
    const spoke = cycle & WHEEL_MASK;
    this.dueIslands[spoke] |= 1 << process.island;
    this.dueProcesses[spoke * MAX_ISLANDS + process.island] |= process.bit;
  }

  /** The cycle of the next process to run, or infinity when all is quiet. */
  nextCycle(): number {
    const { now, dueIslands, firstDistant } = this;
    for (let cycle = now; cycle < now + WHEEL_CYCLES; cycle++) {
      if (dueIslands[cycle & WHEEL_MASK] !== 0 || cycle === firstDistant) return cycle;
    }
    return firstDistant;
  }

  /** Runs every process that is due before cycle `end`, unless interrupted. Returns how many ran. */
  runUntil(end: number, mostProcesses = 2 ** 30): number {
    this.interrupted = false;
    let ran = 0;
    while (ran < mostProcesses && !this.interrupted) {
      if (this.dueIslands[this.now & WHEEL_MASK] === 0) {
        const cycle = this.nextCycle();
        if (cycle >= end) break;
        this.enter(cycle);
      } else if (this.now >= end) break;
      this.runNext();
      ran++;
    }
    if (this.failure) throw this.failure.error;
    return ran;
  }

  /** Makes `runUntil` return after the current process. The next call goes on from there. */
  interrupt(): void {
    this.interrupted = true;
  }

  /** Makes `runUntil` throw. RxJS and XState would otherwise report an error later, out of band. */
  fail(error: unknown): void {
    this.failure ??= { error };
    this.interrupted = true;
  }

  private runNext(): void {
    const spoke = this.now & WHEEL_MASK;
    const islands = this.dueIslands[spoke];
    const island = lowestBit(islands);
    const cell = spoke * MAX_ISLANDS + island;
    const due = this.dueProcesses[cell];
    const rest = due & (due - 1);
    this.dueProcesses[cell] = rest;
    if (rest === 0) this.dueIslands[spoke] = islands & (islands - 1);
    this.island = island;
    this.processes[island][lowestBit(due)].run();
  }

  private enter(cycle: number): void {
    this.now = cycle;
    while (this.firstDistant === cycle) {
      this.schedule(this.distant[this.distant.length - 1].process, cycle);
      this.distant.pop();
      this.firstDistant = this.distant.at(-1)?.cycle ?? Number.POSITIVE_INFINITY;
    }
  }

  private scheduleDistant(process: Process, cycle: number): void {
    const after = this.distant.findLastIndex((wake) => wake.cycle >= cycle);
    this.distant.splice(after + 1, 0, { cycle, process });
    this.firstDistant = Math.min(this.firstDistant, cycle);
  }
}
