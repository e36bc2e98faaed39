import { endOfTask, setArrival } from '../../memory/task.js';
import { InputError } from '../../protocol/errors.js';
import { absorb } from '../../protocol/hash.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';

/** A transaction's age is its cycle times the number of agents, and must stay an exact number. */
const LAST_ARRIVAL_CYCLE = 2 ** 41;

interface Share {
  readonly agent: number;
  /** The batch that is being given its times, and where its next task starts. */
  batch: Int32Array;
  offset: number;
  readonly timed: Int32Array[];
  ended: boolean;
}

/**
 * One Poisson process for the whole system. Its arrivals go in turn to the agents that still have transactions, so the
 * rate holds to the end however unequal their shares are. The times do not depend on which agent asks first.
 */
export class Arrivals {
  private readonly shares: Share[];
  private readonly meanGapCycles: number;
  private turn = 0;
  private count = 0;
  private cycle = 0;
  private dealing: Promise<unknown> = Promise.resolve();

  /** `read` gives an agent's next batch, and an empty one at the end. */
  constructor(
    private readonly settings: Settings,
    txnPerSecond: number,
    agents: number,
    private readonly read: (agent: number) => Promise<Int32Array>,
  ) {
    this.meanGapCycles = (settings.clockMHz * 1e6) / txnPerSecond;
    this.shares = times(agents, (agent) => ({ agent, batch: new Int32Array(0), offset: 0, timed: [], ended: false }));
  }

  /** What `read` gives, with the cycle of each task's arrival. */
  nextBatch(agent: number): Promise<Int32Array> {
    const batch = this.dealing.then(() => this.dealUntilServed(this.shares[agent]));
    this.dealing = batch;
    return batch;
  }

  private async dealUntilServed(asking: Share): Promise<Int32Array> {
    for (; asking.timed.length === 0 && !asking.ended; this.turn = (this.turn + 1) % this.shares.length) {
      const share = this.shares[this.turn];
      if (!share.ended && share.offset === share.batch.length) {
        share.batch = await this.read(share.agent);
        share.offset = 0;
        share.ended = share.batch.length === 0;
      }
      if (share.ended) continue;
      setArrival(share.batch, share.offset, this.nextArrival());
      share.offset = endOfTask(share.batch, share.offset);
      if (share.offset === share.batch.length) share.timed.push(share.batch);
    }
    return asking.timed.shift() ?? new Int32Array(0);
  }

  private nextArrival(): number {
    const { seed, arrivalRate } = this.settings;
    const word = absorb(absorb(absorb(0, seed), Math.floor(this.count / 2 ** 32)), this.count++ | 0);
    this.cycle -= this.meanGapCycles * Math.log(((word >>> 0) + 0.5) / 2 ** 32);
    if (this.cycle <= LAST_ARRIVAL_CYCLE) return Math.ceil(this.cycle);
    throw new InputError(
      `At arrivalRate=${arrivalRate}, transaction ${this.count} would arrive after cycle 2^41, the last that can be ` +
        'emulated. Raise arrivalRate, or lower txns.',
    );
  }
}
