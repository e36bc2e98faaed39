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

/** Bits count from the top of a word, so that `Math.clz32` finds the first. */
const bitAt = (position: number): number => (1 << 31) >>> position;

/** Row 0 of the wheel says, for each cycle, which of the rows from 2 on have a bit set. */
const cellOf = (word: number, spoke: number): number => ((word + 2) << WHEEL_BITS) | spoke;

/** Row 1 has a bit for each cycle in which anything is due, so a wait costs nothing while it lasts. */
const summaryOf = (spoke: number): number => WHEEL_CYCLES + ((spoke & WHEEL_MASK) >> WORD_BITS);

interface Wake {
  readonly at: number;
  readonly rank: number;
}

export interface Runnable {
  run(): void;
}

/** One piece of hardware. It runs at most once for all the wakes that name one cycle. */
export class Process implements Sleeper {
  run: () => void = () => {};
  /** How many queues the process reads, and one bit for each of them that is not empty. */
  inputCount = 0;
  occupiedInputs = 0;
  /** The one of them that emitted last. */
  lastInput = 0;

  constructor(
    readonly kernel: Kernel,
    readonly island: number,
    /** Its place in the order of a cycle. */
    readonly rank: number,
  ) {}

  /** What runs: the process's own `run`, or a unit that has a class, which the JIT can call directly. */
  get unit(): Runnable {
    return this.kernel.units[this.rank];
  }

  set unit(unit: Runnable) {
    this.kernel.units[this.rank] = unit;
  }

  wakeAt(cycle: number): void {
    this.kernel.schedule(this.rank, cycle);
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
  /** The cycle that the hardware is in. A unit that runs ahead of the others moves it for a moment. */
  now = 0;
  /** The cycle that is being run. */
  private cycle = 0;
  /** By rank. */
  readonly units: Runnable[] = [];
  private readonly wheel = new Int32Array(cellOf(1 << WORD_BITS, 0));
  private running = 0;
  /** How many more processes `runUntil` may run. */
  private allowance = 0;
  private firstDistant = NEVER;
  /** Latest first. */
  private readonly distant: Wake[] = [];
  private readonly islands: number[] = [];

  /** The island whose process is running. */
  get island(): number {
    return this.islands[this.running];
  }

  addProcess(island: number): Process {
    const rank = this.units.length;
    if (rank === MAX_PROCESSES) throw new RangeError(`A node has at most ${MAX_PROCESSES} processes.`);
    if (island < (this.islands.at(-1) ?? 0)) throw new RangeError('Islands must be built in their order.');
    const process = new Process(this, island, rank);
    this.islands.push(island);
    this.units.push(process);
    return process;
  }

  lastRankOf(island: number): number {
    return this.islands.lastIndexOf(island);
  }

  get isAhead(): boolean {
    return this.now !== this.cycle;
  }

  /** Ends running ahead. */
  resetNow(): void {
    this.now = this.cycle;
  }

  schedule(rank: number, cycle: number): void {
    if (cycle - this.cycle >= WHEEL_CYCLES) {
      this.scheduleDistant(rank, cycle);
      return;
    }
    const { wheel } = this;
    const spoke = cycle & WHEEL_MASK;
    const word = rank >> WORD_BITS;
    wheel[summaryOf(spoke)] |= bitAt(spoke);
    wheel[spoke] |= bitAt(word);
    wheel[cellOf(word, spoke)] |= bitAt(rank);
  }

  /** Whether the process, if woken now, would be the very next to run, and only for that. Its work may then be done at once. */
  wouldRunNext(rank: number): boolean {
    const { wheel } = this;
    const spoke = this.cycle & WHEEL_MASK;
    const word = rank >> WORD_BITS;
    return Math.clz32(wheel[spoke]) >= word && Math.clz32(wheel[cellOf(word, spoke)]) > (rank & 31);
  }

  /** The cycle of the next process to run, or infinity when all is quiet. */
  nextCycle(): number {
    const cycle = this.nextOrNever();
    return cycle === NEVER ? Number.POSITIVE_INFINITY : cycle;
  }

  /** Runs every process that is due before cycle `end`, unless interrupted. Returns how many ran. */
  runUntil(end: number, mostProcesses = 2 ** 30): number {
    const { wheel, units } = this;
    this.allowance = mostProcesses | 0;
    let ran = 0;
    while (ran < this.allowance) {
      const cycle = this.nextOrNever();
      if (cycle === NEVER || cycle >= end) break;
      this.now = this.cycle = cycle;
      if (cycle === this.firstDistant) this.admitDistant();
      const spoke = cycle & WHEEL_MASK;
      for (let words = wheel[spoke]; words !== 0 && ran < this.allowance; words = wheel[spoke]) {
        const word = Math.clz32(words);
        const cell = cellOf(word, spoke);
        const due = wheel[cell];
        const position = Math.clz32(due);
        const rest = due ^ bitAt(position);
        wheel[cell] = rest;
        if (rest === 0) wheel[spoke] = words ^ bitAt(word);
        if (wheel[spoke] === 0) wheel[summaryOf(spoke)] ^= bitAt(spoke);
        const rank = (word << WORD_BITS) | position;
        this.running = rank;
        ran++;
        units[rank].run();
      }
    }
    return ran;
  }

  /** Makes `runUntil` return after the current process. The next call goes on from there. */
  interrupt(): void {
    this.allowance = 0;
  }

  private nextOrNever(): number {
    const { wheel, cycle, firstDistant } = this;
    const spoke = cycle & WHEEL_MASK;
    for (let ahead = 0; ahead < WHEEL_CYCLES; ahead += 32 - ((spoke + ahead) & 31)) {
      const due = wheel[summaryOf(spoke + ahead)] << (spoke + ahead);
      if (due === 0) continue;
      const next = cycle + ahead + Math.clz32(due);
      return firstDistant !== NEVER && firstDistant < next ? firstDistant : next;
    }
    return firstDistant;
  }

  private admitDistant(): void {
    const { distant } = this;
    while (this.firstDistant === this.cycle) {
      this.schedule((distant.pop() as Wake).rank, this.cycle);
      this.firstDistant = distant.length > 0 ? distant[distant.length - 1].at : NEVER;
    }
  }

  private scheduleDistant(rank: number, at: number): void {
    const { distant } = this;
    const wake = { at, rank };
    let position = distant.push(wake) - 1;
    for (; position > 0 && distant[position - 1].at < at; position--) distant[position] = distant[position - 1];
    distant[position] = wake;
    this.firstDistant = distant[distant.length - 1].at;
  }
}
