import { expect, it } from 'vitest';
import grantAll from '../../examples/machines/grant-all.ts';
import { HistoryChecker } from '../../src/analysis/check/history-checker.js';
import { ConflictObserver } from '../../src/analysis/diagnosis/conflict-observer.js';
import { emulate } from '../../src/emulation/emulate.js';
import { assign, createMachine, createResponse, extend, machines } from '../../src/machines/index.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { replayShape } from '../../src/verify/rtl/replay.js';
import { lockVariant } from '../../src/verify/variants.js';
import { CONTENDED } from '../support/scenario.js';

const ENDLESS = {
  ...CONTENDED,
  txns: 10,
  ycsbKeys: 40,
  waitQueueEntries: 64,
  probeLimit: 64,
  timeoutCycles: 2 ** 20,
  retries: 100,
};

async function checked(given, own) {
  const settings = resolveSettings(ENDLESS, given);
  const [checker, conflicts] = [new HistoryChecker(settings), new ConflictObserver(settings)];
  const { result } = await emulate(settings, {
    engine: 'compiled',
    threads: 1,
    machines: own,
    check: false,
    observers: [checker, conflicts],
  });
  return { result, broken: Object.keys(checker.finish().broken), findings: conflicts.findings };
}

/** Before it answers Waiting, it tells every younger owner and waiter of the entry to abort. */
const woundingWith = (kind) => (ports) => {
  const others = (context) =>
    context.admitted.filter(({ age, index }) => age !== context.request.age || index !== context.request.index);
  const warn = { guard: 'mayWarn', target: 'respond', reenter: true, actions: ['warn', 'nextTarget'] };
  return extend(machines.lockAgent(ports), {
    registers: { admitted: [], targets: [] },
    guards: { mayWarn: ({ context }) => context.targets.length > 0 && ports.output.hasRoom() },
    actions: {
      admit: assign({ admitted: ({ context }) => context.admitted.concat(context.request) }),
      answerReleased: assign({ answer: 'released', admitted: ({ context }) => others(context) }),
      answerWaiting: assign({
        answer: 'waiting',
        targets: ({ context: { admitted, request } }) =>
          admitted.filter(({ place, age }) => place === request.place && age > request.age),
      }),
      warn: ({ context }) => ports.output.send(createResponse(kind, context.targets[0], false)),
      nextTarget: assign({ targets: ({ context }) => context.targets.slice(1) }),
    },
    first: { respond: { tick: warn }, stalled: { tick: warn } },
  });
};

it.each([
  ['aborted', { queueOrder: 'fair' }],
  ['wounded', { queueOrder: 'fair', acquire: 'ordered' }],
  ['aborted', { policy: 'wound-wait' }],
])("passes a user's Lock Agent that wounds with %s under %o", async (kind, settings) => {
  const { result, broken, findings } = await checked(settings, { lockAgent: woundingWith(kind) });
  expect(broken).toEqual([]);
  expect(result).toMatchObject({ abortRate: 0, attempts: { timedOut: 0, denied: findings.denials.wound } });
  expect(findings.denials.wound).toBeGreaterThan(0);
});

it('fails a receiver that goes on after a wound', async () => {
  const woundReceiver = (ports, receiver) =>
    extend(machines.woundReceiver(ports, receiver), { first: { parseWound: { tick: 'waitResponse' } } });
  expect((await checked({ policy: 'wound-wait', timeoutCycles: 2000 }, { woundReceiver })).broken).toEqual(['wound']);
});

it('fails a slot that does not think, and a sender that does not wait', async () => {
  const stepwiseSlot = (ports, slot) => machines.stepwiseSlot({ ...ports, thinkCycles: 1 }, slot);
  const hasty = await checked(
    { acquire: 'interactive', thinkNs: 800, ycsbKeys: 1e6, retries: 0, timeoutCycles: 900 },
    { stepwiseSlot },
  );
  const paper = {
    stepwiseSender: (_, chart) => chart,
    stepwiseReceiver: (_, chart) => chart,
    stepwiseSlot: (_, chart) => chart,
  };
  const parallel = await checked({ acquire: 'ordered', retries: 0, timeoutCycles: 900 }, paper);
  expect([hasty.broken, parallel.broken]).toEqual([['acquire'], ['acquire']]);
});

it("extends a user's charts, and keeps what they changed", async () => {
  const settings = { policy: 'wound-wait', acquire: 'interactive', ycsbUpgradeShare: 0.5, ycsbKeys: 300 };
  const slower = (cycles) => ({
    lockAgent: (ports) => extend(machines.lockAgent(ports), { actions: { readTable: () => ports.clock.work(cycles) } }),
    getSender: (ports) =>
      extend(machines.getSender(ports), { actions: { prepareGet: () => ports.clock.work(cycles - 1) } }),
  });
  const [ours, same, slow] = [
    await checked(settings),
    await checked(settings, slower(2)),
    await checked(settings, slower(9)),
  ];
  expect(same.result).toEqual(ours.result);
  expect([slow.broken, slow.result.digest === ours.result.digest]).toEqual([[], false]);
});

it('refuses a chart that an extension would undo, or cannot build on', async () => {
  const getSender = (ports) =>
    extend(machines.getSender(ports), { guards: { isLastLock: ({ context }) => context.index === 7 } });
  await expect(checked({ acquire: 'ordered' }, { getSender })).rejects.toThrow(
    /acquire=ordered extends your getSender by our stepwiseSender.*isLastLock would be replaced/,
  );
  const lockAgent = () => createMachine({ initial: 'idle', states: { idle: {} } });
  await expect(checked({ policy: 'wound-wait' }, { lockAgent })).rejects.toThrow(
    /policy=wound-wait.*no state waitRequest/,
  );
});

it('refuses to check through ports what they cannot carry', () => {
  expect(() => lockVariant({ policy: 'wound-wait' })).toThrow(/a wound is a fifth/);
  expect(() => replayShape(resolveSettings({ acquire: 'interactive' }))).toThrow(/upgrade/);
  expect(replayShape(resolveSettings({ acquire: 'ordered' })).policy).toBe('wait');
});

it.each([{ policy: 'wound-wait' }, { acquire: 'interactive' }])(
  'extends a Lock Agent that answers before it tests its output, under %j and back-pressure',
  async (variant) => {
    const crowded = {
      design: '1C4L-4A8T',
      workload: 'ycsb',
      ycsbKeys: 40,
      ycsbLocksPerTxn: 6,
      ycsbWriteShare: 0.2,
      txns: 30,
    };
    const slow = { queueDepth: 1, responseQueueDepth: 1, receiveCycles: 30, timeoutCycles: 3000 };
    const { check, result } = await emulate({ ...crowded, ...slow, ...variant }, { machines: grantAll });
    expect(check.violations).toEqual([]);
    expect(result.lockAgents[0].stalled).toBeGreaterThan(0);
  },
);
