import { expect, it } from 'vitest';
import { providing } from '../../src/verify/faults/fault.js';
import { FAULTS } from '../../src/verify/faults/faults.js';
import { checkRandomly } from '../../src/verify/random/check-random.js';
import { seedFaults, verify } from '../../src/verify/verify.js';

/** A fault that merely crashed would be caught too, so each must be caught for its own reason. */
const REASONS = {
  'group-mode-overwritten': /Expected Waiting .*; got Granted/,
  'denied-not-counted': /owner count .* became -1/,
  'crossed-grant-kept': /waits for a lock that nobody owns/,
  'owner-count-too-small': /Expected .*; got .*Granted/,
  'wrong-compatibility-cell': /granted IX .* holds S/,
  'lost-pop': /waits for a lock that nobody owns/,
  'single-pop': /Expected Released .*Granted .*Granted .*; got/,
  'unlink-drops-tail': /Expected (Waiting|Released) X .*; got/,
  'endless-probing': /nothing happens|runs for ever/,
  'slow-queue-access': /in cycle 5; got .* in cycle 7/,
  'fair-queue-passed': /Expected Waiting .*; got Granted/,
  'no-wait-waits': /deadlock/,
  'younger-waits': /deadlock/,
  'late-grant-commits': /commits without all its locks/,
  'late-grant-carried-over': /commits without all its locks/,
  'keys-not-merged': /asks twice/,
  'timer-never-starts': /Nothing more can happen/,
  'gets-after-abort': /Expected no output; got Get/,
  'get-before-loaded': /got loaded in cycle 0/,
  'commit-on-any-grant': /barrier 2/,
  'release-before-commit-ends': /barrier 3/,
  'accesses-not-awaited': /committed in cycle 17; got .* committed in cycle 4/,
  'burst-ignored': /Expected loaded in cycle 27/,
  'one-retry-too-many': /retried too often/,
  'slot-reused-early': /cleared before all its locks are Released/,
  'release-passes-write': /released before its write ends/,
  'release-data-dropped': /misses or repeats an access .* all nodes or on none/,
  'grant-before-data': /Granted .* after 1 access; got .*Granted .* at once/,
  'vote-before-log': /votes yes before its log is written/,
  'abort-keeps-prepared': /0 prepared transactions; it has .* 1 prepared/,
  'no-counts-as-yes': /commits without a yes from node 1/,
  'first-vote-decides': /commits without a yes/,
  'early-vote-lost': /Nothing more can happen/,
  'one-participant-informed': /Expected no output; got committed|Expected the Coordinator to act next/,
  'batch-timer-restarts': /Expected no output; got timer started/,
  'server-passes-waiter': /Expected timer of client \d started; got Granted/,
  'server-grants-any-waiter': /is granted .* while client \d holds/,
  'end-releases-one-lock': /not every transaction has ended|a server is not empty/,
  'expired-waiter-stays': /answered Granted with no open Get/,
  'client-ignores-denial': /accesses data without all its locks/,
  'client-skips-vote': /commits without a yes/,
  'client-takes-first-answer': /Expected no output; got/,
  'wound-never-sent': /it is a deadlock/,
  'waiters-not-by-age': /Expected (Granted|Waiting) .*; got Waiting/,
  'owner-stays-listed': /Lock Agent is not empty/,
  'late-wound-aborts': /Release is of the wrong kind/,
  'remote-wound-ignored': /Nothing more can happen/,
  'upgrade-passes-owners': /held at once/,
  'upgrade-never-granted': /upgrade waits though nobody else owns/,
  'aborted-upgrade-keeps-lock': /Expected .*Granted .*; got/,
  'next-get-before-grant': /before the one before it is granted/,
  'server-never-wounds': /Nothing more can happen/,
  'end-leaves-waiter': /with no open Get|server is not empty/,
  'late-wound-acknowledges': /ends before all its answers are in/,
  'server-upgrade-waits-last': /Expected .*Granted .*; got|Expected timer .* started; got Denied/,
  'credits-never-return': /left behind|nothing happens/,
};

it.each(FAULTS)('catches $name for the right reason', async (fault) => {
  const options = { seed: 1, runs: 200 };
  const found =
    fault.tryFirst === 'random'
      ? (await checkRandomly({ swapped: fault.machines }, { ...options, shrink: false })).counterexample
      : (await verify({ ...options, fault, only: fault.tryFirst })).failures[0];
  expect(found.message).toMatch(REASONS[fault.name]);
  expect(found.steps.length).toBeGreaterThan(0);
  expect(found.steps.length).toBeLessThan(30);
});

it('tries the other checks where the first finds nothing', async () => {
  // Only the paths know how long a load takes.
  const machines = providing('taskLoader', ({ clock }) => ({ actions: { readHeader: () => clock.work(1) } }));
  const report = await seedFaults([{ name: 'quick-header', what: '', tryFirst: 'random', machines }]);
  expect(report).toMatchObject({ seeded: 1, caught: 1, each: [{ caughtBy: 'paths' }] });
});
