import { expect, it } from 'vitest';
import { assign, extend, machines } from '../../src/machines/index.js';
import { Remarks } from '../../src/verify/bench.js';
import { checkExhaustively } from '../../src/verify/exhaustive/check-exhaustively.js';
import { allScenarios } from '../../src/verify/exhaustive/scenarios.js';
import { checkLockManager, checkMachines } from '../../src/verify/testing.js';

const changed = (name, extension) => ({ [name]: (ports) => extend(machines[name](ports), extension(ports)) });

/** A lock manager that knows its owners, has no limit on waiters, and grants any that fit. */
function generous({ clash = (a, b) => a !== b || a.endsWith('X'), handsOn = true, denies = false }) {
  let claims = [];
  const fits = (claim) =>
    !claims.some((other) => other.kind === 'granted' && other.entry === claim.entry && clash(other.mode, claim.mode));
  return {
    request({ kind, txn, entry, mode }) {
      const own = { txn, entry, mode };
      if (kind === 'get') {
        claims.push({ ...own, kind: denies ? 'aborted' : fits(own) ? 'granted' : 'waiting' });
        return [{ ...claims.at(-1) }];
      }
      claims = claims.filter((claim) => claim.txn !== txn || claim.entry !== entry);
      const responses = [{ ...own, kind: 'released' }];
      for (const claim of claims) {
        if (handsOn && claim.kind === 'waiting' && fits(claim))
          responses.push({ ...Object.assign(claim, { kind: 'granted' }) });
      }
      return responses;
    },
  };
}

it('passes a lock manager that decides otherwise, if only safety is asked for', async () => {
  await expect(checkLockManager(() => generous({}))).rejects.toThrow('departs from the specification');
  expect((await checkLockManager(() => generous({}), { safetyOnly: true })).paths).toBeGreaterThan(1000);
  await expect(checkLockManager(() => generous({}), { safety: true })).rejects.toThrow('safetyOnly');
});

it.each([
  ['are held at once', { clash: (a, b) => a !== b }],
  ['waits for a lock that nobody owns', { handsOn: false }],
  ['though nobody has any lock', { denies: true }],
])('fails a lock manager: %s', async (message, fault) => {
  await expect(checkLockManager(() => generous(fault), { safetyOnly: true })).rejects.toThrow(message);
});

it.each(['safety', 'exhaustive', 'random'])('fails the agent that grants everything in the %s check', async (only) => {
  const failing = checkMachines('test/machines/modules/grants-everything.mjs', { only });
  await expect(failing).rejects.toThrow(/Granted.*(held at once|conflicting holds)/s);
});

it.each([
  ['hangs in its state respond', () => ({ actions: { prepareResponse() {} } })],
  [
    'loops in its state respond',
    () => ({ states: { respond: { after: { 1: { target: 'respond', reenter: true } } } } }),
  ],
  [
    'fails in its state respond: It responds although its output is full',
    () => ({ guards: { outputFull: () => false } }),
  ],
])('names a Lock Agent that %s', async (message, extension) => {
  await expect(checkMachines(changed('lockAgent', extension))).rejects.toThrow(message);
});

async function search(swapped) {
  const notes = new Set();
  const { counterexample } = await checkExhaustively(
    { swapped, own: new Remarks('exhaustive', notes) },
    allScenarios().slice(0, 8),
  );
  return [counterexample?.message, ...notes].filter(Boolean).join('\n');
}

it.each([
  [
    '',
    'a delay for a tick',
    changed('lockAgent', () => ({
      states: { deleteWaiter: { after: { 3: { target: 'respond', actions: 'unlinkWaiter' } } } },
    })),
  ],
  [
    '',
    'nested states of a slot',
    changed('slot', () => ({
      states: { loaded: { initial: 'a', states: { a: {} }, on: { getsStarted: 'sendingGets' } } },
    })),
  ],
  [
    'can deadlock until a timeout',
    'a policy that is ignored',
    changed('lockAgent', () => ({ guards: { isGetThatMayNotWait: () => false } })),
  ],
  [
    'NOT DONE: your slot has timers',
    'a timer in a slot',
    changed('slot', () => ({ first: { loading: { loaded: 'held' } }, states: { held: { after: { 5: 'loaded' } } } })),
  ],
  [
    'held at once',
    'a fault that hangs on a register',
    changed('lockAgent', () => ({
      registers: { released: 0 },
      actions: { answerReleased: assign({ answer: 'released', released: ({ context }) => context.released + 1 }) },
      guards: { isThird: ({ context }) => context.released === 1 && context.request.kind === 'get' },
      first: {
        readLockTable: { tick: { guard: 'isThird', target: 'respond', actions: ['addOwner', 'answerGranted'] } },
      },
    })),
  ],
  [
    'NOT DONE: your lockAgent remembers',
    'memory in a closure',
    changed('lockAgent', () => {
      let conflicts = 0;
      return {
        guards: { isGetThatMayNotWait: ({ context }) => context.request.kind === 'get' && conflicts++ % 2 === 1 },
      };
    }),
  ],
])('says "%s" in the exhaustive search of %s', async (expected, _, swapped) => {
  const said = await search(swapped);
  if (expected === '') expect(said).toBe('');
  else expect(said).toContain(expected);
});

it('passes a Lock Agent that wounds in its own way, unless it wounds one that has left', async () => {
  const { default: own } = await import('../machines/modules/wounds-by-denial.mjs');
  const agents = ['X a', 'X a', 'X a'].map((txn) => ({ slots: 1, retries: 0, txns: [txn] }));
  const threeOnOneLock = [{ ...allScenarios()[0], agents }];
  const bench = { swapped: own, own: new Remarks('exhaustive', new Set()) };
  expect((await checkExhaustively(bench, threeOnOneLock)).counterexample).toBeUndefined();
  expect(bench.own.gaveUp).toBe(false);
  const actions = { answerReleased: assign({ answer: 'released' }) };
  const forgetful = { lockAgent: (ports) => own.lockAgent(ports).provide({ actions }) };
  const { counterexample } = await checkExhaustively({ ...bench, swapped: forgetful }, threeOnOneLock);
  expect(counterexample.message).toBe('Aborted goes to a transaction that has released the lock.');
});
