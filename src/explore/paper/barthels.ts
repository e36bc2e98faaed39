import type { ClientPhase } from '../../analysis/baseline.js';

// Measurements of the CPU baseline by its authors: Barthels, Müller, Taranov, Alonso and Hoefler, "Strong consistency is
// not hard to get", PVLDB 12(13), 2019. They are summed from the result files in data/traces_paper of
// github.com/spcl/vldb19-distributed-locking (MIT licence): TPC-C with 16 clients and 16 servers a node,
// serializable unless another level is named.

export interface MeasuredRun {
  /** The number of nodes or, in a series with a delay, that delay in nanoseconds on 8 nodes. */
  readonly at: number;
  readonly txnPerSecond: number;
  /** All clients' time over all transactions, the aborted ones too. */
  readonly microsecondsPerTxn: number;
  readonly abortRate: number;
}

function run(at: number, txnPerSecond: number, microsecondsPerTxn: number, abortPercent: number): MeasuredRun {
  return { at, txnPerSecond, microsecondsPerTxn, abortRate: abortPercent / 100 };
}

/** `few` is 64 warehouses, and `many` and `delayed` are 2,048. */
export const UNDER_WAIT = {
  few: [
    run(1, 193_126, 82.9, 0),
    run(2, 366_529, 87.9, 0),
    run(4, 708_316, 91.1, 0),
    run(8, 647_511, 197.7, 0.01),
    run(16, 667_092, 383.7, 0.02),
    run(32, 605_438, 845, 0.08),
    run(64, 485_082, 2105.7, 0.32),
  ],
  many: [
    run(1, 199_432, 80.4, 0),
    run(2, 376_629, 85.5, 0),
    run(4, 716_824, 90, 0),
    run(8, 1_411_461, 91.6, 0),
    run(16, 2_793_970, 92.5, 0),
    run(32, 5_499_618, 94, 0),
    run(64, 11_064_113, 93.5, 0),
    run(128, 21_495_660, 96.2, 0),
  ],
  delayed: [
    run(1000, 1_300_056, 99.2, 0),
    run(16_000, 832_718, 153.7, 0),
    run(256_000, 127_566, 1003.4, 0),
    run(1_024_000, 34_814, 3676.9, 0),
  ],
};

export const UNDER_NO_WAIT: typeof UNDER_WAIT = {
  few: [
    run(1, 196_954, 81.3, 0),
    run(2, 367_848, 87.4, 0),
    run(4, 712_485, 90.6, 0.01),
    run(8, 640_513, 141.7, 29.1),
    run(16, 708_915, 169.2, 53.15),
    run(32, 663_767, 235.7, 69.45),
    run(64, 296_534, 321.4, 90.82),
  ],
  many: [
    run(1, 197_859, 81, 0),
    run(2, 377_236, 85.3, 0),
    run(4, 728_549, 88.6, 0),
    run(8, 1_427_181, 90.6, 0),
    run(16, 2_823_184, 91.6, 0),
    run(32, 5_592_059, 92.5, 0),
    run(64, 11_175_004, 92.6, 0),
    run(128, 21_720_015, 95.2, 0.01),
  ],
  delayed: [
    run(1000, 1_308_950, 98.5, 0),
    run(16_000, 841_540, 152.1, 0),
    run(256_000, 127_923, 1000.6, 0),
    run(1_024_000, 34_856, 3672.5, 0),
  ],
};

/** 64 warehouses under `wait`. */
export const AT_LOWER_LEVELS = {
  'repeatable-read': [run(1, 294_279, 54.4, 0), run(2, 550_297, 58.6, 0), run(4, 1_055_343, 61.4, 0)],
  'read-committed': [run(1, 294_399, 54.4, 0), run(2, 554_908, 58.1, 0), run(4, 1_067_242, 60.7, 0)],
};

/** The share of locks that are on another node, with 64 warehouses on so many nodes. */
export const REMOTE_LOCKS = { nodes: 4, serializable: 0.0148, 'repeatable-read': 0.0254, 'read-committed': 0.0259 };

/** By number of nodes: the mean servers per transaction, and the share of transactions that vote (64 warehouses, `wait`). */
export const REACH: Readonly<Record<number, { readonly servers: number; readonly voting: number }>> = {
  8: { servers: 1.696, voting: 0.528 },
  16: { servers: 2.544, voting: 0.542 },
  32: { servers: 3.851, voting: 0.543 },
  64: { servers: 6.089, voting: 0.896 },
};

/** Microseconds per phase in the only two runs that CPU costs are fitted to, by nodes. `beginning` is the remainder. */
export const FITTED_SPLITS: Readonly<Record<number, Partial<Record<ClientPhase, number>>>> = {
  1: { beginning: 2.4, locking: 59.3, data: 1.2, voting: 2.1, ending: 17.9 },
  4: { beginning: 2.4, locking: 64.3, data: 3.2, voting: 2.5, ending: 18.7 },
};
