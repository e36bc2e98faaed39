import { describe, expect, it } from 'vitest';
import { assign, createMachine, enqueueActions, fromPromise, log, raise, sendParent, sendTo } from 'xstate';
import { ENGINES } from '../../src/actors/engines/engines.js';
import { xstateOnlyFeature } from '../../src/actors/engines/features.js';
import { TimerQueue } from '../../src/actors/engines/timer-queue.js';
import { activeStates, stateName, stateValue, transitionsOf } from '../../src/machines/chart.js';

const withState = (a, root = {}) => createMachine({ id: 'm', initial: 'a', states: { a, b: {} }, ...root });
const region = { initial: 'x', states: { x: { on: { go: 'y' } }, y: {} } };

describe('the compiled engine', () => {
  it.each([
    ['a parallel state (a)', withState({ type: 'parallel', states: { p: region, q: region } }), 'a.p.y+a.q.y'],
    [
      'a final state (a.y)',
      withState({ ...region, states: { ...region.states, y: { type: 'final' } }, onDone: 'b' }),
      'b',
    ],
    ['a wildcard event in a', withState({ on: { '*': 'b' } }), 'b'],
    ['the action log', withState({ on: { never: { actions: log('') }, go: 'b' } }), 'b'],
  ])('leaves %s to XState', (feature, machine, state) => {
    expect(xstateOnlyFeature(machine)).toBe(feature);
    const actor = ENGINES.compiled(machine, { id: 'm' });
    actor.send({ type: 'go' });
    expect(actor.state).toBe(state);
  });

  const hidden = sendTo(({ self }) => self, { type: 'on' });
  const child = withState({ entry: sendParent({ type: 'on' }) });
  it.each([
    ['self', (args) => args.self.send({ type: 'on' })],
    ['self', (args) => ({ ...args }).self.send({ type: 'on' })],
    ['system', ({ system, self }) => system.getAll() && self.send({ type: 'on' })],
    ['spawn', assign({ child: (args) => args.spawn(child) })],
    ['the action sendTo', enqueueActions(({ enqueue }) => enqueue(hidden))],
  ])('hands over to XState in the middle of an event that uses %s, and runs nothing twice', (feature, action) => {
    for (const atStart of [false, true]) {
      const [seen, remarks] = [[], []];
      const actions = [() => seen.push('before'), action, assign({ n: ({ context }) => context.n + 1 })];
      const a = atStart ? { entry: actions, on: { on: 'b' } } : { on: { go: { actions }, on: 'b' } };
      const machine = withState(a, { context: { n: 0 } });
      const actor = ENGINES.compiled(machine, { id: 'm', onRemark: (...remark) => remarks.push(remark) });
      actor.send({ type: 'go' });
      expect([xstateOnlyFeature(machine), actor.state, actor.registers.n, seen]).toEqual([
        undefined,
        'b',
        1,
        ['before'],
      ]);
      expect(remarks).toEqual([[expect.stringContaining(`does not support ${feature}.`), 'xstate']]);
    }
  });
});

it('names nested states and their transitions by their paths', () => {
  const machine = withState({ ...region, after: { 5: 'b' }, always: { guard: () => false, target: '.y' } });
  expect(transitionsOf(machine).map(({ id, target }) => `${id} ${target}`)).toEqual([
    'a.after 5.0 b',
    'a.always.0 a.y',
    'a.x.go.0 a.y',
  ]);
  expect(activeStates('a.p.x+a.q')).toEqual(['a', 'a.p', 'a.p.x', 'a.q']);
  for (const state of ['a', 'a.x', 'a.p.x+a.q']) expect(stateName(stateValue(state))).toBe(state);
});

describe.each(Object.keys(ENGINES))('the %s engine', (name) => {
  function machineWith(log) {
    const note =
      (text) =>
      ({ context }) =>
        log.push(`${text} ${context.x}${context.y}`);
    const swap = assign({ x: ({ context }) => context.y, y: ({ context }) => context.x });
    return createMachine({
      context: { x: 1, y: 2 },
      initial: 'a',
      states: {
        a: {
          entry: note('enter'),
          exit: note('exit'),
          on: {
            stay: { target: 'a', actions: note('stay') },
            again: { target: 'a', reenter: true, actions: [swap, note('swapped'), assign(() => ({ y: 7 }))] },
          },
        },
      },
    });
  }

  it('runs actions in statechart order, and ignores an event that a state does not take', () => {
    const log = [];
    const actor = ENGINES[name](machineWith(log), { id: 'm', onTransition: (id) => log.push(id) });
    for (const type of ['stay', 'unknown', 'again']) actor.send({ type });
    expect(log).toEqual(['enter 12', 'stay 12', 'a.stay.0', 'exit 12', 'swapped 21', 'enter 27', 'a.again.0']);
  });

  it('resumes without entry actions', () => {
    const log = [];
    const actor = ENGINES[name](machineWith(log), { id: 'm', resume: { state: 'a', registers: { x: 4, y: 5 } } });
    actor.send({ type: 'stay' });
    expect(log).toEqual(['stay 45']);
  });

  const start = (machine, options = {}) => ENGINES[name](machine, { id: 'm', ...options });

  it('leaves a context that an action has kept as it was', () => {
    const kept = [];
    const keep = ({ context }) => kept.push(context);
    start(withState({ entry: [keep, assign({ x: 2 }), keep] }, { context: { x: 1 } }));
    expect(kept).toEqual([{ x: 1 }, { x: 2 }]);
  });

  it("runs an initial state's actions in the order written", () => {
    let memory = 0;
    const entry = [() => memory++, assign({ x: () => memory })];
    expect(start(withState({ entry }, { context: {} })).registers).toEqual({ x: 1 });
  });

  it('reports every transition of one event, each with the state that it leads to', () => {
    const seen = [];
    const states = {
      x: { on: { go: { target: 'y', actions: raise({ type: 'on' }) } } },
      y: { always: 'z' },
      z: {},
    };
    const actor = start(withState({ initial: 'x', states, on: { on: 'b' } }), {
      onTransition: (id, { type }) => seen.push(`${id} ${type} ${actor.state}`),
    });
    actor.send({ type: 'go' });
    expect(seen).toEqual(['a.x.go.0 go a.y', 'a.y.always.0 go a.z', 'a.on.0 on b']);
  });

  it("puts an invoked machine's delays on the virtual clock", () => {
    const clock = { now: 0 };
    const timers = new TimerQueue(clock);
    const child = withState({ after: { 7: { actions: sendParent({ type: 'go' }) } } });
    const actor = start(withState({ invoke: { src: child }, on: { go: 'b' } }), { timers });
    clock.now = 6;
    expect(timers.takeDue()).toBeUndefined();
    clock.now = 7;
    actor.send(timers.takeDue());
    expect(actor.state).toBe('b');
  });

  it('remembers history when it resumes', () => {
    const a = { ...region, states: { ...region.states, last: { type: 'history' } }, on: { out: 'b' } };
    const machine = createMachine({ initial: 'a', states: { a, b: { on: { back: 'a.last' } } } });
    const first = start(machine);
    for (const type of ['go', 'out']) first.send({ type });
    const second = start(machine, { resume: { state: first.state, registers: {}, history: first.history } });
    second.send({ type: 'back' });
    expect(second.state).toBe('a.y');
  });

  it.each([
    ['invokes a promise', withState({ invoke: { src: fromPromise(async () => 1) } })],
    ['Did you mean admit?', withState({ entry: 'admitt' }).provide({ actions: { admit() {} } })],
    ['"nope" is no action', withState({ entry: enqueueActions(({ enqueue }) => enqueue('nope')) })],
    ['"nope" is no guard', withState({ on: { go: { guard: 'nope' } } })],
    ['"nope" is no delay', withState({ after: { nope: 'b' } })],
    ['whole number of cycles', withState({ after: { 1.5: 'b' } })],
    ['go round for ever', withState({ always: { target: 'a', reenter: true, actions: assign({}) } })],
  ])('refuses: %s', (message, machine) => {
    expect(() => start(machine, { timers: new TimerQueue({ now: 0 }) })).toThrow(message);
  });
});
