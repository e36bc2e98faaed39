/** Whatever can be told to look again at a later cycle. */
export interface Sleeper {
  wakeAt(cycle: number): void;
}

const WHEEL_BITS = 7;
const WHEEL_CYCLES = 1 << WHEEL_BITS;
const WHEEL_MASK = WHEEL_CYCLES - 1;
const WORD_BITS = 5;
/** What is due in one cycle is a bit for each process, in up to 32 words, and one word that says which of those are set. */
const MAX_PROCESSES = 1 << (2 * WORD_BITS);

/**
 * The cycle of what is not going to happen. It is not infinity, since one floating-point value among the cycles makes
 * the JIT treat them all as floating point, which costs a fifth of the speed.
 */
export const NEVER = -1;

export const lowestBit = (word: number): number => 31 - Math.clz32(word & Math.imul(word, -1));

/** One piece of hardware. It runs at most once for all the wakes that name one cycle. */
export class Process implements Sleeper {
  /** What runs: the `run` function of the process itself, or a unit that has a class. The JIT can inline the latter, for up to three classes. */
  unit: { run(): void } = this;
  run: () => void = () => {};
  /** How many queues the process reads, and one bit for each of them that is not empty. */
  inputCount = 0;
  occupiedInputs = 0;

  constructor(
    readonly kernel: Kernel,
    readonly island: number,
    /** Where its bit is among those of one cycle. */
    readonly word: number,
    readonly bit: number,
  ) {}

  wakeAt(cycle: number): void {
    this.kernel.schedule(this, cycle);
  }
}

/**
 * One node's virtual clock and its event queue: a timing wheel, with a sorted list for what lies beyond it.
 *
 * An island is a Transaction Agent or a lock channel; islands touch only through links. Within a cycle, processes run
 * in the order of their creation, island by island, whenever they were woken. That is why a result does not depend on
 * which thread an island lives in.
 */
export class Kernel {
  now = 0;
  /** The island whose process is running. */
  island = 0;
  private readonly processes: Process[] = [];
  private readonly dueWords = new Int32Array(WHEEL_CYCLES);
  private readonly dueProcesses = new Int32Array(WHEEL_CYCLES << WORD_BITS);
  /** Latest first. */
  private readonly distant: { at: number; sleeper: Process }[] = [];
  private firstDistant = NEVER;
  /** How many more processes `runUntil` may run. */
  private allowance = 0;
  private ran = 0;

  addProcess(island: number): Process {
    const { processes } = this;
    const rank = processes.length;
    if (rank === MAX_PROCESSES) throw new RangeError(`A node has at most ${MAX_PROCESSES} processes.`);
    if (island < (processes.at(-1)?.island ?? 0)) throw new RangeError('Islands must be built in their order.');
    processes.push(new Process(this, island, rank >> WORD_BITS, 1 << rank));
    return processes[rank];
  }

  schedule(process: Process, cycle: number): void {
    if (cycle - this.now >= WHEEL_CYCLES) {
      this.scheduleDistant(process, cycle);
      return;
    }
    const spoke = cycle & WHEEL_MASK;
    this.dueWords[spoke] |= 1 << process.word;
    this.dueProcesses[(process.word << WHEEL_BITS) | spoke] |= process.bit;
  }

  /** Whether the process, if woken now, would be the very next to run, and only for that. Its work may then be done at once. */
  wouldRunNext({ word, bit }: Process): boolean {
    const spoke = this.now & WHEEL_MASK;
    return (
      ((this.dueWords[spoke] & ~(-1 << word)) |
        (this.dueProcesses[(word << WHEEL_BITS) | spoke] & (bit | ~Math.imul(bit, -1)))) ===
      0
    );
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
    const { now, dueWords, firstDistant } = this;
    for (let cycle = now; cycle < now + WHEEL_CYCLES; cycle++) {
      if (dueWords[cycle & WHEEL_MASK] !== 0 || cycle === firstDistant) return cycle;
    }
    return firstDistant;
  }

  private runCycle(spoke: number): void {
    const { dueWords, dueProcesses, processes } = this;
    for (let words = dueWords[spoke]; words !== 0 && this.ran < this.allowance; words = dueWords[spoke]) {
      const word = lowestBit(words);
      const cell = (word << WHEEL_BITS) | spoke;
      const due = dueProcesses[cell];
      const position = lowestBit(due);
      const rest = due ^ (1 << position);
      dueProcesses[cell] = rest;
      if (rest === 0) dueWords[spoke] = words ^ (1 << word);
      const process = processes[(word << WORD_BITS) | position];
      this.island = process.island;
      this.ran++;
      process.unit.run();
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
