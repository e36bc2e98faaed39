/** What becomes of a Get that cannot be granted. Both platforms and all tools ask this, and never the policy's name. */
export interface Policy {
  // What it does.

  /** Whether such a Get may wait at an entry whose oldest owner or waiter has the age `oldest`. If not, it is denied. */
  mayWait(age: number, oldest: number): boolean;
  /** Whether `queueOrder=bypass` can let a compatible Get pass those that wait. */
  readonly passesWaiters: boolean;
  /** Why it denies a Get, as the end of a sentence. Nothing where it denies none. */
  readonly deniesBecause: string | undefined;

  // What it needs.

  readonly needsWaitQueue: boolean;
  /** The ages that a Lock Agent keeps: none, or that of the oldest transaction at each entry. */
  readonly ages: 'none' | 'oldest';

  // What it guarantees.

  /** Whether transactions never wait for each other in a cycle, so that the timer is not needed. */
  readonly preventsDeadlock: boolean;
}
