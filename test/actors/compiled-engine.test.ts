import { describe, expect, it } from 'vitest';
import { assign, createMachine, fromPromise, not, raise } from 'xstate';
import { compiledEngine } from '../../src/actors/engines/compiled.js';
import { ENGINES } from '../../src/actors/engines/engines.js';

const withState = (a, root = {}) => createMachine({ id: 'm', initial: 'a', states: { a, b: {} }, ...root });

describe('the compiled engine', () => {
  it.each([
    ['compound states', withState({ initial: 'x', states: { x: {} } })],
    ['final states', withState({ type: 'final' })],
    ['eventless transitions', withState({ always: 'b' })],
    ['delayed transitions', withState({ after: { 5: 'b' } })],
    ['invoked actors', withState({ invoke: { src: fromPromise(async () => 1) } })],
    ['wildcard events', withState({ on: { '*': 'b' } })],
    ['actions or transitions on the root', withState({}, { on: { go: '.b' } })],
    ['the built-in action raise', withState({ entry: raise({ type: 'go' }) })],
    ['the built-in guard not', withState({ on: { go: { guard: not(() => true), target: 'b' } } })],
    ['actions with parameters', withState({ entry: { type: 'log', params: 1 } })],
  ])('refuses %s', (feature, machine) => {
    expect(() => compiledEngine(machine, { id: 'm' })).toThrow(`does not support ${feature}`);
  });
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
});
