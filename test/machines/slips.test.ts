import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { emulate, InputError, RunError } from '../../src/index.js';
import { and, assign, createMachine, enqueueActions, extend, machines, not } from '../../src/machines/index.js';
import { checkMachines } from '../../src/verify/testing.js';
import { folderWith } from '../files/scratch.js';

const SMALL = { design: '1C2L-1A2T', workload: 'ycsb', ycsbKeys: 50, ycsbLocksPerTxn: 3, ycsbSkew: 0, txns: 8 };

/** A Lock Agent that pauses before every third request, with some of its parts written another way. */
const pausing = ({ choice = { guard: 'isDue' }, state = {}, ...parts } = {}) => ({
  lockAgent: (ports) =>
    extend(machines.lockAgent(ports), {
      registers: { taken: 0 },
      guards: 'guard' in choice ? { isDue: ({ context }) => (context.taken.n ?? context.taken) % 3 === 2 } : {},
      actions: { count: assign({ taken: ({ context }) => context.taken + 1 }) },
      first: {
        waitRequest: {
          request: [
            { ...choice, target: 'pause', actions: ['latchRequest', 'count'] },
            { target: 'readLockTable', actions: ['latchRequest', 'count'] },
          ],
        },
      },
      states: { pause: { after: { 90: 'readLockTable' }, ...state } },
      ...parts,
    }),
});

async function run(own, options = {}) {
  const warnings = [];
  const { result, host } = await emulate(SMALL, {
    machines: own,
    onWarning: (text) => warnings.push(text),
    ...options,
  });
  return { digest: result.digest, engine: host.engine, warnings };
}

const right = await run(pausing());

it('starts from a chart that has an effect, and no warning', async () => {
  expect(right.warnings).toEqual([]);
  expect(right.digest).not.toBe((await run(undefined)).digest);
});

it.each([
  [/cond.* guard|renamed to .guard/, { choice: { cond: () => true } }],
  [/guard of the lockAgent reads taken from its argument/, { guards: { isDue: (context) => context.taken > 1 } }],
  [/internal in a transition/, { choice: { guard: 'isDue', internal: false } }],
  [/onEntry in a state \(lockAgent pause\).* Use entry/, { state: { onEntry: 'count' } }],
  [/data in an invoke.* Use input/, { state: { invoke: { src: createMachine({}), data: {} } } }],
  [
    /onExit in a state \(lockAgent pause kid\)/,
    { state: { invoke: { src: createMachine({ id: 'kid', onExit: [] }) } } },
  ],
  [/assign of the lockAgent is async/, { actions: { count: assign(async () => ({ taken: 1 })) } }],
])('refuses a chart: %s', async (message, slip) => {
  const error = await run(pausing(slip)).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

it.each([
  ['"whenever" is no field of a transition', { choice: { guard: 'isDue', whenever: 1 } }],
  ['"predictableActionArguments" is no field of a state', { state: { predictableActionArguments: true } }],
  ['"every" is no field of a named guard', { choice: { guard: { type: 'isDue', every: 3 } } }],
])('runs a chart and warns: %s', async (message, slip) => {
  expect(await run(pausing(slip))).toMatchObject({
    digest: right.digest,
    warnings: [expect.stringContaining(message)],
  });
});

describe.each(['compiled', 'xstate'])('on the %s engine', (engine) => {
  const counting = (count, parts = {}) => run(pausing({ actions: { count }, ...parts }), { engine });

  it.each([
    [/lockAgent \(C0.L\d\) failed in its state waitRequest.*An action returns another/, () => assign({ taken: 1 })],
    [/An action returns another/, () => [assign({ taken: 1 })]],
    [/The register taken has become NaN/, assign({ taken: (context) => context.taken + 1 })],
  ])('refuses as it runs: %s', async (message, count) => {
    const error = await counting(count).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it.each([
    ['sets its register last to undefined', assign({ last: (context) => context.entry }), { taken: 0, last: 0 }],
    ['inside a function, where that has no effect', () => void assign({ taken: 1 }), { taken: 0 }],
    ['give it to enqueue', enqueueActions(() => void assign({ taken: 1 })), { taken: 0 }],
    ['returns new values for registers', ({ context }) => ({ ...context, taken: context.taken + 1 }), { taken: 0 }],
    ['returns nothing, so it assigns nothing', assign(() => {}), { taken: 0 }],
    ['has an async action', async () => {}, { taken: 0 }],
    ['has one Counter in its registers', () => {}, { taken: 0, counter: new (class Counter {})() }],
  ])('warns once that a chart %s', async (message, count, registers) => {
    expect((await counting(count, { registers })).warnings).toEqual([expect.stringContaining(message)]);
  });

  it.each([
    ['inside a function, where that has no effect', () => not('isGet')],
    [
      'returns nothing, so it is never true',
      ({ context }) => {
        context.taken % 3 === 2;
      },
    ],
  ])('warns of a guard: %s', async (message, isDue) => {
    expect((await run(pausing({ guards: { isDue } }), { engine })).warnings).toEqual([
      expect.stringContaining(message),
    ]);
  });

  it.each([
    [
      'an assign that is enqueued',
      enqueueActions(({ context, enqueue }) => enqueue(assign({ taken: context.taken + 1 }))),
    ],
    [
      'a guard that is checked',
      enqueueActions(({ context, enqueue, check }) => {
        if (check(and([not(() => false)]))) enqueue.assign({ taken: context.taken + 1 });
      }),
    ],
    [
      'an assign that ends in a brace',
      assign(({ context }) => (context.taken < 0 ? {} : { taken: context.taken + 1 })),
    ],
    ['an action that returns its registers', ({ context }) => Object.assign(context, { taken: context.taken + 1 })],
  ])('has no doubt of %s', async (_, count) => {
    expect(await counting(count)).toEqual({ ...right, engine });
  });

  it('lets a register go back to a NaN or undefined that it had after reset', async () => {
    const registers = { taken: 0, a: Number.NaN, b: undefined };
    expect((await counting(assign({ a: Number.NaN, b: undefined }), { registers })).warnings).toEqual([]);
  });

  it('gives each unit a deep copy of its registers', async () => {
    const registers = { taken: { n: 0, seen: [new Map()], cells: new Int32Array(1) } };
    const count = ({ context: { taken } }) => taken.seen[0].set(taken.n++, taken.cells[0]++);
    expect(await counting(count, { registers })).toEqual({ ...right, engine });
    expect(registers).toEqual({ taken: { n: 0, seen: [new Map()], cells: new Int32Array(1) } });
  });

  it('names the machine, the state and the cycle of an async action that fails', async () => {
    const error = await counting(() => Promise.reject(new Error('boom'))).catch((caught) => caught);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(/Your lockAgent \(C0.L\d\) failed in an async .* waitRequest in cycle \d+: boom/);
  });
});

describe('a chart that turns out to need XState', () => {
  const own = pausing({ state: { entry: (args) => args.self.id } });
  const said = expect.stringMatching(/Your lockAgent runs on the xstate engine.*does not support self/);

  it('goes on there, and says so', async () => {
    expect(await run(own, { engine: 'compiled' })).toEqual({
      digest: right.digest,
      engine: 'xstate',
      warnings: [said],
    });
    expect(await run(own, { engine: 'xstate' })).toEqual({ digest: right.digest, engine: 'xstate', warnings: [] });
  });

  it('passes verify, with that note', async () => {
    expect(await checkMachines(own, { only: 'random', runs: 2 })).toMatchObject({ ok: true, notes: [said] });
  });
});

describe('a module loads as in Node', () => {
  it.each([
    [
      'a part of xstate',
      `import { not } from 'xstate/guards'; import { not as same } from 'xstate'; const ok = not === same;`,
    ],
    ['actions of xstate', `import { assign } from 'xstate/actions'; const ok = assign === ours.assign;`],
    ['a CommonJS file that needs Node', `import helper from './lib/helper.cjs'; const ok = helper.folder === 'lib';`],
    ['a CommonJS file that needs xstate', `import helper from './lib/helper.cjs'; const ok = helper.not === ours.not;`],
    ['import.meta as a whole', `const { url, resolve } = import.meta; const ok = resolve('./m.mjs') === url;`],
    [
      'a require of its own',
      `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); const ok = require('./lib/data.json') === 7;`,
    ],
  ])('with %s', async (_, text) => {
    const folder = folderWith({
      'm.mjs': `import * as ours from 'lockloom/machines'; ${text}
        if (!ok) throw new Error('wrong');
        export default { lockAgent: (ports) => ours.machines.lockAgent(ports) };`,
      'lib/helper.cjs': `module.exports = { folder: require('node:path').basename(__dirname), not: require('xstate').not };`,
      'lib/data.json': '7',
    });
    expect((await run(join(folder, 'm.mjs'))).warnings).toEqual([]);
  });
});
