/** Whatever can be told to look again at a later cycle. */
export interface Sleeper {
  wakeAt(cycle: number): void;
}

const WHEEL_CYCLES = 128;
const WHEEL_MASK = WHEEL_CYCLES - 1;
const ISLAND_BITS = 5;
/** Islands, and the processes of one island, are each bits of one word. */
export const MAX_ISLANDS = 1 << ISLAND_BITS;

/**
 * The cycle of what is not going to happen. It is not infinity, since one floating-point value among the cycles makes
 * the JIT treat them all as floating point, which costs a fifth of the speed.
 */
export const NEVER = -1;

export const lowestBit = (word: number): number => 31 - Math.clz32(word & (~word + 1));

/** One piece of hardware. It runs at most once for all the wakes that name one cycle. */
export class Process implements Sleeper {
  /** What runs: the `run` function of the process itself, or a unit that has a class. The JIT can inline the latter. */
  unit: { run(): void } = this;
  run: () => void = () => {};
  /** How many queues the process reads, and one bit for each of them that is not empty. */
  inputCount = 0;
  occupiedInputs = 0;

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
  /** By island, then by position in the island. */
  private readonly processes: Process[] = new Array(MAX_ISLANDS << ISLAND_BITS);
  private readonly processCounts = new Uint8Array(MAX_ISLANDS);
  private readonly dueIslands = new Int32Array(WHEEL_CYCLES);
  private readonly dueProcesses = new Int32Array(WHEEL_CYCLES << ISLAND_BITS);
  /** Latest first. */
  private readonly distant: { at: number; sleeper: Process }[] = [];
  private firstDistant = NEVER;
  /** How many more processes `runUntil` may run. */
  private allowance = 0;
  private ran = 0;

  addProcess(island: number): Process {
    const position = this.processCounts[island]++;
    const process = new Process(this, island, 1 << position);
    this.processes[(island << ISLAND_BITS) | position] = process;
    return process;
  }

  schedule(process: Process, cycle: number): void {
    if (cycle - this.now >= WHEEL_CYCLES) {
      this.scheduleDistant(process, cycle);
      return;
    }
    const spoke = cycle & WHEEL_MASK;
    this.dueIslands[spoke] |= 1 << process.island;
    this.dueProcesses[(spoke << ISLAND_BITS) | process.island] |= process.bit;
  }

  /** The cycle of the next process to run, or infinity when all is quiet. */
  nextCycle(): number {
    const cycle = this.nextOrNever();
    return cycle === NEVER ? Number.POSITIVE_INFINITY : cycle;
  }

  /** Runs every process that is due before cycle `end`, unless interrupted. Returns how many ran. */
  runUntil(end: number, mostProcesses = 2 ** 30): number {
    this.allowance = mostProcesses | 0;
    this.ran = 0;
    while (this.ran < this.allowance) {
      const cycle = this.nextOrNever();
      if (cycle === NEVER || cycle >= end) break;
      this.now = cycle;
      if (cycle === this.firstDistant) this.admitDistant();
      this.runCycle(cycle & WHEEL_MASK);
    }
    return this.ran;
  }

  /** Makes `runUntil` return after the current process. The next call goes on from there. */
  interrupt(): void {
    this.allowance = 0;
  }

  private nextOrNever(): number {
    const { now, dueIslands, firstDistant } = this;
    for (let cycle = now; cycle < now + WHEEL_CYCLES; cycle++) {
      if (dueIslands[cycle & WHEEL_MASK] !== 0 || cycle === firstDistant) return cycle;
    }
    return firstDistant;
  }

  private runCycle(spoke: number): void {
    const { dueIslands, dueProcesses, processes } = this;
    for (let islands = dueIslands[spoke]; islands !== 0 && this.ran < this.allowance; islands = dueIslands[spoke]) {
      const island = lowestBit(islands);
      const cell = (spoke << ISLAND_BITS) | island;
      const due = dueProcesses[cell];
      const position = lowestBit(due);
      const rest = due ^ (1 << position);
      dueProcesses[cell] = rest;
      if (rest === 0) dueIslands[spoke] = islands ^ (1 << island);
      this.island = island;
      this.ran++;
      processes[(island << ISLAND_BITS) | position].unit.run();
    }
  }

  private admitDistant(): void {
    for (let wake = this.distant.at(-1); wake?.at === this.now; wake = this.distant.at(-1)) {
      this.schedule(wake.sleeper, wake.at);
      this.distant.pop();
    }
    this.firstDistant = this.distant.at(-1)?.at ?? NEVER;
  }

  private scheduleDistant(sleeper: Process, at: number): void {
    const position = this.distant.findLastIndex((wake) => wake.at >= at) + 1;
    this.distant.splice(position, 0, { at, sleeper });
    this.firstDistant = this.distant[this.distant.length - 1].at;
  }
}
