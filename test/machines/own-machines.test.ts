import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstValueFrom } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { diagnose, emulate, InputError, observe, RunError, sweep } from '../../src/index.js';
import { assign, extend, machines, setup } from '../../src/machines/index.js';
import { folderWith } from '../files/scratch.js';

const HOT = { design: '2C1L-2A4T', workload: 'ycsb', ycsbKeys: 40, ycsbLocksPerTxn: 3, timeoutCycles: 900, txns: 30 };
const GRANT_ALL = 'examples/machines/grant-all.ts';
const UNSAFE = 'test/machines/modules/grants-everything.mjs';
const ENGINES = ['compiled', 'xstate'];

const changed = (name, extension) => ({
  [name]: (ports) => extend(machines[name](ports), typeof extension === 'function' ? extension(ports) : extension),
});
const resultOf = async (own, options = {}, settings = {}) =>
  (await emulate({ ...HOT, ...settings }, { machines: own, ...options })).result;

it('types the names of guards, actions and states, in the example too', () => {
  const output = execFileSync('npx', ['tsc', '-p', 'test/machines/types'], { encoding: 'utf8' });
  expect(output).toBe('');
});

describe('a module', () => {
  it('gives one result on both engines and on 1, 2 and 4 threads, and records its path and hash', async () => {
    const run = await emulate(HOT, { machines: GRANT_ALL });
    const hash = createHash('sha256').update(readFileSync(GRANT_ALL)).digest('hex');
    expect(run.machines).toEqual({ path: GRANT_ALL, hash, imports: [], names: ['lockAgent'] });
    expect([run.config.machines, run.check.ok]).toEqual([GRANT_ALL, true]);
    expect(run.result.digest).not.toBe((await resultOf(undefined)).digest);
    for (const [engine, threads] of [
      ['xstate', 1],
      ['xstate', 2],
      ['compiled', 2],
      ['compiled', 4],
    ]) {
      const other = await emulate(HOT, { machines: GRANT_ALL, engine, threads });
      expect([other.host.engine, other.host.threads, other.result]).toEqual([engine, threads, run.result]);
    }
  });

  it('may lie anywhere and import files, which count for its hash', async () => {
    const load = (cycles) => {
      const folder = folderWith({
        'slow.mts': `import { assign as ours, machines } from 'lockloom/machines';
          import { assign } from 'xstate';
          import { CYCLES } from './lib/cycles.js';
          if (assign !== ours || !import.meta.url.endsWith('/slow.mts')) throw new Error('wrong');
          export default { lockAgent: (ports) => machines.lockAgent({ ...ports, tableCycles: CYCLES }) };`,
        'lib/cycles.ts': `export const CYCLES: number = ${cycles};`,
      });
      return emulate(HOT, { machines: join(folder, 'slow.mts') });
    };
    const [a, again, b] = [await load(5), await load(5), await load(6)];
    expect(a.machines.imports).toEqual(['lib/cycles.ts']);
    expect(again.machines.hash).toBe(a.machines.hash);
    expect(b.machines.hash).not.toBe(a.machines.hash);
    expect(b.result.digest).not.toBe(a.result.digest);
  });

  it.each([
    ['', /default export must be an object/],
    ['export default {}', /holds no machine/],
    ['export default { lockagnet: () => {} }', /"lockagnet" is no machine. Did you mean lockAgent\?/],
    [
      'export const slot = () => {}; export default { lockAgent() {} }',
      /exports slot, but only machines in its default/,
    ],
    ['export default { lockAgent: {} }', /lockAgent must be a function/],
    ['export default { lockAgent: () => 1 }', /must return an XState statechart/],
    ['export default { lockAgent: () => nope }', /Your lockAgent cannot be built: nope is not defined/],
    ['\nexport default {{', /m\.js, line 2: /],
    ['import "./gone.js"', /line 1: Could not resolve/],
    ['throw new Error("boom")', /Cannot load .*m\.js: boom/],
  ])('is refused if it is %j', async (text, message) => {
    const refused = await emulate(HOT, { machines: join(folderWith({ 'm.js': text }), 'm.js'), threads: 2 }).catch(
      (e) => e,
    );
    expect(refused).toBeInstanceOf(InputError);
    expect(refused.message).toMatch(message);
  });

  it('is never loaded from settings, nor passed over in silence', async () => {
    const settings = { ...HOT, machines: join(folderWith({ 'm.js': 'globalThis.loaded = true' }), 'm.js') };
    await expect(emulate(settings)).rejects.toThrow('settings never load code');
    await expect(sweep(settings, { vary: { slots: [2] } })).rejects.toThrow('settings never load code');
    expect(globalThis.loaded).toBeUndefined();
    expect((await emulate(settings, { machines: 'paper' })).config.machines).toBeNull();
  });
});

describe('a slip', () => {
  const provided = (parts) => ({ lockAgent: (ports) => machines.lockAgent(ports).provide(parts) });
  const first = (tick) => changed('lockAgent', { first: { respond: tick } });

  it.each([
    ['lockAgent', { lockagent: machines.lockAgent }],
    ['readTable', provided({ actions: { readTabel() {} } })],
    ['canPopWaiter', provided({ guards: { canPopWaiters: () => false } })],
    ['atTail', first({ tick: { guard: 'atTial' } })],
    ['addOwner', first({ tick: { actions: 'addOwners' } })],
    ['tick', first({ tik: 'stalled' })],
    ['guard', first({ tick: { gaurd: 'atTail' } })],
    ['respond', changed('lockAgent', { first: { responds: {} } })],
    ['popWaiter', changed('lockAgent', { states: { popWaiters: {} } })],
    ['entry', changed('lockAgent', { states: { stalled: { entery: 'stall' } } })],
    ['actions', changed('lockAgent', { action: {} })],
  ])('for %s is refused with a suggestion', async (meant, own) => {
    await expect(resultOf(own)).rejects.toThrow(`Did you mean ${meant}?`);
  });

  it('is refused where a guard is async, or the chart is that of another unit', async () => {
    await expect(resultOf(provided({ guards: { outputFull: async () => false } }))).rejects.toThrow('is async');
    await expect(resultOf({ lockAgent: machines.getSender })).rejects.toThrow('returns our getSender');
    const kept = {};
    const lockAgent = (ports) => (kept.chart ??= machines.lockAgent(ports));
    await expect(resultOf({ lockAgent })).rejects.toThrow('a new statechart in each call');
  });

  it('is assumed of anything unused that provide or extend adds', async () => {
    await expect(resultOf(provided({ actions: { trace() {} } }))).rejects.toThrow('uses the action "trace"');
    await expect(resultOf(changed('slot', { states: { parked: {} } }))).rejects.toThrow('uses the state "parked"');
  });

  const writtenOut = ({ guards, actions, states }) => ({
    lockAgent(ports) {
      const { config, implementations: ours } = machines.lockAgent(ports);
      const parts = { guards: { ...ours.guards, ...guards }, actions: { ...ours.actions, ...actions } };
      return setup(parts).createMachine({ ...config, states: { ...config.states, ...states } });
    },
  });

  it('in a chart that is written out is refused too', async () => {
    await expect(resultOf(writtenOut({ actions: { readTabel() {} } }))).rejects.toThrow('Did you mean readTable?');
    await expect(resultOf(writtenOut({ states: { popWaiters: {} } }))).rejects.toThrow('Did you mean popWaiter?');
  });

  it.each([
    [['action "trace"'], writtenOut({ actions: { trace() {} } })],
    [['guard "isPut". Did you mean isGet?'], writtenOut({ guards: { isPut: () => true } })],
    [['"doc" is no field', 'state "parked"'], writtenOut({ states: { parked: { doc: 'For later' } } })],
    [['Did you mean cursor?'], provided({ actions: { answerWaiting: assign({ answer: 'waiting', cursr: 1 }) } })],
    [[], provided({ actions: { nothing: undefined } })],
  ])('is not assumed of a valid chart with parts to spare, which runs with the warnings %j', async (texts, own) => {
    for (const engine of ENGINES) {
      const warnings = [];
      const result = await resultOf(own, { engine, onWarning: (text) => warnings.push(text) }, { txns: 5 });
      expect(result).toEqual(await resultOf(undefined, {}, { txns: 5 }));
      expect(warnings).toEqual(texts.map((text) => expect.stringContaining(text)));
    }
  });

  it('in an option is refused by every function', async () => {
    const options = { machine: GRANT_ALL };
    const calls = [emulate, diagnose, sweep, (...args) => firstValueFrom(observe(...args))];
    for (const call of calls)
      await expect(call(HOT, options)).rejects.toThrow('"machine" is no option. Did you mean machines?');
    await expect(emulate({}, { txns: 5 })).rejects.toThrow('txns is a setting');
    await expect(firstValueFrom(observe(HOT, { kinds: ['responses'] }))).rejects.toThrow('Did you mean response?');
  });
});

describe.each(ENGINES)('on the %s engine', (engine) => {
  it('after takes the place of clock.work, busy time and all', async () => {
    const delayed = (cycles, { on }) => ({ after: { [cycles]: on.tick } });
    const own = {
      ...changed('lockAgent', (ports) => {
        const { readLockTable, respond } = machines.lockAgent(ports).config.states;
        return { states: { readLockTable: delayed(2, readLockTable), respond: delayed(1, respond) } };
      }),
    };
    expect(await resultOf(own, { engine })).toEqual(await resultOf(undefined));
  });

  it('a timeout on an idle state is no work, and timers outlast the start of a close watch', async () => {
    const own = changed('lockAgent', {
      registers: { naps: 0 },
      states: {
        waitRequest: {
          entry: 'acceptRequest',
          on: { request: { target: 'readLockTable', actions: 'latchRequest' } },
          after: { 30: { actions: assign({ naps: ({ context }) => context.naps + 1 }) } },
        },
      },
    });
    const naps = async (from) => {
      let last = 0;
      const next = (event) => {
        if (event.actor === 'C0.L0') last = event.registers.naps;
      };
      const observers = [{ kinds: [], window: { kinds: ['transition'], from, to: Infinity }, next }];
      expect(await resultOf(own, { engine, observers })).toEqual(await resultOf(undefined));
      return last;
    };
    expect(await naps(0)).toBeGreaterThan(10);
    for (const from of [700, 1500]) expect(await naps(from)).toBe(await naps(0));
  });

  it('a slot may have states inside ours, and states of its own that count for the one before', async () => {
    const nested = changed('slot', {
      states: {
        loaded: {
          initial: 'fresh',
          states: { fresh: { after: { 1: 'stale' } }, stale: {} },
          on: { getsStarted: 'sendingGets' },
        },
      },
    });
    expect(await resultOf(nested, { engine })).toEqual(await resultOf(undefined));

    const holdingOff = changed('slot', {
      first: { loading: { loaded: 'holdingOff' } },
      states: { holdingOff: { after: { 500: '#slot.loaded' } } },
    });
    const entered = {};
    const observers = [{ kinds: ['slot'], next: ({ state, cycle }) => (entered[state] ??= cycle) }];
    const run = await emulate({ ...HOT, design: '2N-1C1L-1A1T', txns: 3 }, { machines: holdingOff, engine, observers });
    expect(entered.loaded - entered.loading).toBeGreaterThan(500);
    expect([run.check.ok, 'holdingOff' in entered, run.result.txns.total]).toEqual([true, false, 6]);
  });

  it.each([
    [
      /Your lockAgent \(C\d.L0\) failed in its state respond, on tick in cycle \d+: boom/,
      changed('lockAgent', {
        actions: {
          sendResponse() {
            throw new Error('boom');
          },
        },
      }),
    ],
    [
      /^Your slot \(A0.slot\d\) failed in its state sendingGets/,
      changed('slot', { actions: { startTimer: () => undefined.x } }),
    ],
    [
      /state waitRequest.*clock.work takes a whole number of cycles, 0 or more, not 1.5/,
      changed('lockAgent', ({ clock }) => ({ actions: { readTable: () => clock.work(1.5) } })),
    ],
    [
      /^Your lockAgent hangs in its state respond \(C0.L0, C1.L0\)/,
      changed('lockAgent', { actions: { prepareResponse() {} } }),
    ],
    [/^Your lockAgent is idle in its state waitRequest/, changed('lockAgent', { actions: { sendResponse() {} } })],
    [/^Your slot hangs in its state committing/, changed('slot', { states: { committing: {} } })],
  ])('a machine that throws or hangs is named: %s', async (message, own) => {
    const error = await resultOf(own, { engine }).catch((caught) => caught);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(message);
  });
});

it.each([
  [
    'lockAgent (C',
    'respond',
    changed('lockAgent', { first: { respond: { tick: { target: 'respond', reenter: true } } } }),
  ],
  [
    'lockAgent (C',
    'respond',
    changed('lockAgent', { states: { respond: { after: { 0: { target: 'respond', reenter: true } } } } }),
  ],
  [
    'getSender (A',
    'contextSwitch',
    changed('getSender', { first: { contextSwitch: { found: { actions: 'searchSlots' } } } }),
  ],
])('names a %s that runs for ever in %s', async (machine, state, own) => {
  const { message } = await resultOf(own).catch((error) => error);
  expect(message).toContain(`Your ${machine}`);
  expect(message).toContain(`runs for ever, now in its state ${state}`);
});

it('finds no slot that has stopped being ready by itself', async () => {
  const own = changed('slot', {
    registers: { hidden: false },
    states: {
      loaded: {
        on: { getsStarted: 'sendingGets' },
        after: { 1: { guard: ({ context }) => !context.hidden, target: 'hiding', actions: assign({ hidden: true }) } },
      },
      hiding: { after: { 40: 'loaded' } },
    },
  });
  const { check, result } = await emulate(HOT, { machines: own });
  expect([check.ok, result.txns.total]).toEqual([true, 60]);
});

it("blames a full wait queue for a user's denials only where it was full", async () => {
  const denials = async (own, settings) =>
    (await diagnose({ ...HOT, ycsbKeys: 6, ...settings }, { machines: own })).diagnosis.denials;
  const impatient = changed('lockAgent', {
    guards: { isGetThatMayNotWait: ({ context }) => context.request.kind === 'get' },
  });
  const byChoice = await denials(impatient);
  expect([byChoice.queueFull, byChoice.policy > 0]).toEqual([0, true]);
  const tight = { waitQueueEntries: 4, probeLimit: 1 };
  const ours = await denials(undefined, tight);
  expect(ours.queueFull).toBeGreaterThan(0);
  expect(await denials(changed('lockAgent', {}), tight)).toEqual(ours);
});

it('says so where it needs XState, or has no use for a machine', async () => {
  const warnings = [];
  const own = {
    ...changed('lockAgent', { first: { stalled: { '*': {} } } }),
    coordinator: (ports) => machines.coordinator(ports),
  };
  const run = await emulate(HOT, { machines: own, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([
    expect.stringMatching(/lockAgent runs on the xstate engine.*a wildcard event in stalled/),
    expect.stringMatching(/coordinator statechart has no effect/),
  ]);
  expect([run.host.engine, run.result]).toEqual(['xstate', await resultOf(undefined)]);
});

it('warns of an unsafe run, with or without a listener, and returns the check', async () => {
  const warnings = [];
  const { check } = await emulate(HOT, { machines: UNSAFE, onWarning: (text) => warnings.push(text) });
  expect([check.ok, check.violations[0].rule]).toEqual([false, 'conflictingHolds']);
  expect(warnings).toEqual([expect.stringMatching(/conflicting holds.*\n {2}.*Get/s)]);
  const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  expect((await emulate(HOT, { machines: UNSAFE, check: false })).check).toBeUndefined();
  expect(emitted).not.toHaveBeenCalled();
  await diagnose(HOT, { machines: UNSAFE });
  expect(emitted).toHaveBeenCalledOnce();
  emitted.mockRestore();
});

it("sweeps a user's machines, by path or as an object", async () => {
  const own = { lockAgent: (ports) => machines.lockAgent({ ...ports, tableCycles: 9 }) };
  const digests = ({ rows }) => rows.map(({ result }) => result.digest);
  for (const given of [own, GRANT_ALL]) {
    const swept = await sweep(HOT, { vary: { slots: [4] }, machines: given, threads: 1 });
    expect(digests(swept)).toEqual([(await resultOf(given)).digest]);
  }
  const warnings = [];
  const both = await sweep(HOT, {
    vary: { machines: ['paper', UNSAFE] },
    threads: 1,
    onWarning: (text) => warnings.push(text),
  });
  expect(digests(both)).toEqual([(await resultOf(undefined)).digest]);
  expect([both.failures[0].check.ok, warnings.length]).toEqual([false, 1]);
  await expect(sweep(HOT, { vary: {}, machines: own, out: folderWith() })).rejects.toThrow('give its path');
});
