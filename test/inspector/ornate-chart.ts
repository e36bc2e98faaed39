import { and, assign, createMachine, not, or, raise, stateIn } from 'xstate';

/** It has one of everything that a picture must show, and is never run. */
export const ORNATE = createMachine({
  id: 'ornate',
  initial: 'idle',
  on: { reset: '.idle', note: { actions: 'count' } },
  states: {
    idle: {
      on: {
        request: [
          {
            guard: and(['isGet', not('isFull'), or([{ type: 'olderThan', params: { cycles: 4 } }, stateIn('idle')])]),
            target: 'serving',
            actions: [assign({ n: 1 }), raise({ type: 'go' })],
          },
          { guard: () => true, target: ['both.left.b', 'both.right.d'] },
        ],
      },
    },
    serving: {
      initial: 'read',
      entry: 'spend',
      after: { 12: 'idle' },
      on: { again: '.read', restart: { target: 'serving', reenter: true } },
      onDone: 'idle',
      states: {
        read: { on: { tick: 'decide' } },
        decide: { always: [{ guard: 'isFree', target: 'over' }, { target: '#ornate.idle' }] },
        over: { type: 'final' },
      },
    },
    both: {
      type: 'parallel',
      states: {
        left: { initial: 'a', states: { a: { on: { tick: 'b' } }, b: {} } },
        right: { initial: 'd', states: { d: {} } },
      },
    },
  },
});
