/** What becomes of a Get that cannot be granted. Both platforms and all tools ask this, and never the policy's name. */
export interface Policy {
  // What it does.

  /**
   * Whether such a Get may wait. If not, it is denied. `oldest` is the age of the oldest owner or waiter of its entry,
   * which a Lock Agent knows only with `ages: 'oldest'`.
   */
  mayWait(age: number, oldest: number): boolean;
  /** Whether `queueOrder=bypass` can let a compatible Get pass those that wait. */
  readonly passesWaiters: boolean;
  /** Whether waiters queue by age and wound younger owners, which the charts of `machines/wounds` do. */
  readonly wounds: boolean;
  /** Why it denies a Get, as the end of a sentence. Nothing where it denies none. */
  readonly deniesBecause: string | undefined;

  // What it needs.

  readonly needsWaitQueue: boolean;
  /** The ages that a Lock Agent keeps: none, that of the oldest transaction at an entry, or each owner's and waiter's. */
  readonly ages: 'none' | 'oldest' | 'each';

  // What it guarantees.

  /** Whether transactions never wait for each other in a cycle, so that the timer is not needed. */
  readonly preventsDeadlock: boolean;
}
