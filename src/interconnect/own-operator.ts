import type { Observable } from 'rxjs';
import { CycleScheduler } from '../kernel/cycle-scheduler.js';
import type { Process } from '../kernel/kernel.js';
import { messageOf, RunError } from '../protocol/errors.js';
import type { Carried, Link, Links } from '../protocol/links.js';
import type { Message } from '../protocol/messages.js';
import type { Packet } from '../protocol/packet.js';
import { Inlet, Reading, Sink } from './stream.js';
import { withoutWallClock } from './wall-clock.js';

/** So many actions with nothing coming out are taken to be a loop. */
const MOST_IDLE_ACTIONS = 100_000;
/** How many of its remaining actions run after the end, to show a duplicate that is still to come. */
const LAST_ACTIONS = 1000;

const IN_ORDER = 'A link must pass on all that it is given, once and in order.';
const AN_OPERATOR = 'The function links must return an RxJS operator, such as delay(500, link.scheduler), or nothing.';
const ON_SCHEDULER = 'Time must come from link.scheduler, as in delay(500, link.scheduler).';

interface Held<T> {
  readonly item: T;
  /** What the operator was given for it. */
  readonly copy: Carried;
  readonly since: number;
}

function frozenCopy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).map(([key, field]) => [key, frozenCopy(field)]);
  return Object.freeze(Array.isArray(value) ? value.map(frozenCopy) : Object.fromEntries(fields));
}

/**
 * Runs a user's operator at the sending end of one link, and ends the run if it does more than hold things back. The
 * operator sees only copies, and the hardware only the originals, so neither can disturb the other.
 */
export class OwnOperator<T extends Message | Packet> {
  /** What has passed the operator. The cycles for which it was held are added to its `arrivesAt`. */
  readonly output = new Inlet<T>();
  /** Summed over all messages. */
  heldCycles = 0;
  /** False if `links` has returned nothing for this link. */
  exists = false;
  private readonly input = new Inlet<Carried>();
  private readonly scheduler: CycleScheduler;
  private readonly held: Held<T>[] = [];
  /** How many of those the operator has emitted in the call that is under way. */
  private emitted = 0;
  private readonly passed = new WeakSet<object>();
  private readonly noun: string;
  private isRunning = false;
  private hasCompleted = false;
  private idleActions = 0;
  private alarmAt: number | undefined = undefined;
  private fault: RunError | undefined = undefined;

  /** `process` belongs to the sending island, and calls `runDue`. */
  constructor(
    links: Links,
    readonly link: Omit<Link, 'scheduler'>,
    private readonly process: Process,
  ) {
    this.noun = link.network ? 'packet' : 'message';
    const scheduler = new CycleScheduler(process.kernel, () => this.requireRunning());
    this.scheduler = scheduler;
    this.run(() => {
      const operator: unknown = links({ ...link, scheduler });
      if (operator === undefined || operator === null || operator === false) return;
      const result = typeof operator === 'function' ? operator(this.input) : undefined;
      if (typeof result?.subscribe !== 'function') {
        throw this.fail(`is not an operator. ${AN_OPERATOR}`);
      }
      const reader = new Sink((value: Carried) => this.take(value));
      reader.error = (error) => this.failWith(error);
      reader.complete = () => {
        this.hasCompleted = true;
      };
      (result as Observable<Carried>).subscribe(new Reading(reader));
      this.exists = true;
    });
  }

  /** Within a cycle, the actions that are due run before the operator is given anything new. */
  next(item: T): void {
    this.runDue();
    const copy = frozenCopy(item);
    this.held.push({ item, copy, since: this.process.kernel.now });
    this.run(() => this.input.next(copy));
  }

  /**
   * Only an operator that holds something is woken, or an `interval` would keep the run going for ever. The others make up
   * for their actions when they are next given something.
   */
  runDue(): void {
    const { scheduler } = this;
    for (let last = -1; scheduler.nextCycle <= this.process.kernel.now; ) {
      if (this.held.length === 0 && scheduler.nextCycle > last) this.idleActions = 0;
      last = scheduler.nextCycle;
      if (++this.idleActions > MOST_IDLE_ACTIONS) {
        throw this.fail(
          `has run ${MOST_IDLE_ACTIONS} actions and passed nothing on, so it has dropped a ${this.noun} or loops.`,
        );
      }
      this.run(() => scheduler.runNext());
    }
  }

  get isHolding(): boolean {
    return this.held.length > 0;
  }

  /** What it has done wrong, if anything, once the clock has stopped for good. */
  finalFault(): string | undefined {
    const { scheduler, held, noun } = this;
    if (held.length > 0) {
      const why = this.hasCompleted
        ? 'its stream has completed'
        : `it has dropped it, or waits for a further ${noun}, a promise or the wall clock`;
      this.fail(`never passed on the ${noun} of cycle ${held[0].since}: ${why}. ${IN_ORDER}`);
    }
    for (let n = 0; n < LAST_ACTIONS && !this.fault && Number.isFinite(scheduler.nextCycle); n++) {
      this.call(() => scheduler.runNext());
    }
    return this.fault?.message;
  }

  /** All of the user's code runs in here. */
  private call(work: () => void): void {
    this.isRunning = true;
    try {
      withoutWallClock(work, (name, args) => this.refuse(name, args));
    } catch (error) {
      this.failWith(error);
    }
    this.isRunning = false;
  }

  /** What the operator emits goes on after it has returned, so it cannot catch the hardware's errors. */
  private run(work: () => void): void {
    this.call(work);
    if (this.fault) throw this.fault;
    for (; this.emitted > 0; this.emitted--) this.passOn(this.held.shift() as Held<T>);
    const { nextCycle } = this.scheduler;
    if (!this.isHolding || nextCycle === this.alarmAt || !Number.isFinite(nextCycle)) return;
    this.alarmAt = nextCycle > this.process.kernel.now ? nextCycle : undefined;
    this.process.wakeAt(nextCycle);
  }

  private take(value: Carried): void {
    this.requireRunning();
    const expected = this.held[this.emitted];
    const isCopyOf = ({ copy }: Held<T>): boolean => JSON.stringify(copy) === JSON.stringify(value);
    const { noun, held } = this;
    if (this.passed.has(value)) this.fail(`has duplicated a ${noun}. ${IN_ORDER}`);
    else if (expected && (expected.copy === value || isCopyOf(expected))) {
      this.passed.add(expected.copy);
      this.emitted++;
    } else if (expected && held.slice(this.emitted).some(isCopyOf)) {
      this.fail(
        `has reordered or dropped the ${noun} of cycle ${expected.since}: a later one came out first. ${IN_ORDER}`,
      );
    } else if (Array.isArray(value)) this.fail(`has emitted a list of ${noun}s. Follow a buffer with mergeAll().`);
    else if (typeof value !== 'object' || value === null) {
      this.fail(
        `has emitted ${String(value)}, which is not a ${noun}. Map a timer back to the ${noun} that it delays.`,
      );
    } else this.fail(`has duplicated, changed or made up a ${noun}. ${IN_ORDER}`);
    // This stops an operator that would emit without end.
    if (this.fault && this.isRunning) throw this.fault;
  }

  private passOn({ item, since }: Held<T>): void {
    const cycles = this.process.kernel.now - since;
    this.idleActions = 0;
    this.heldCycles += cycles * ('messages' in item ? item.messages.length : 1);
    item.arrivesAt += cycles;
    this.output.next(item);
  }

  private requireRunning(): void {
    if (!this.isRunning) this.fail(`acts on a promise, the wall clock or another link. ${ON_SCHEDULER}`);
  }

  private refuse(name: string, [callback, delay]: readonly unknown[]): never {
    // This is how RxJS reports what a subscriber throws: the callback throws it again.
    if (name === 'setTimeout' && delay === undefined && String(callback).includes('onUnhandledError')) {
      try {
        (callback as () => void)();
      } catch (error) {
        this.failWith(error);
      }
    }
    if (name === 'Math.random') throw this.fail('calls Math.random, so no run could be repeated. Call link.random().');
    throw this.fail(`uses the wall clock (${name}). ${ON_SCHEDULER}`);
  }

  private failWith(cause: unknown): void {
    this.fail(`threw in cycle ${this.scheduler.now()}: ${messageOf(cause)}`, cause);
  }

  /** The first fault stands, even if the operator catches it. */
  private fail(what: string, cause?: unknown): RunError {
    this.fault ??= new RunError(`Your operator on the link ${this.link.name} ${what}`, { cause });
    return this.fault;
  }
}
