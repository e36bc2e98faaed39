import { expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { CONTENDED } from '../support/scenario.js';

const SETTINGS = { ...CONTENDED, txns: 8 };
const KINDS = ['sample', 'transition', 'queue'];

function recorder(range = undefined) {
  const events = [];
  const wanted = range ? { kinds: [], window: { ...range, kinds: KINDS } } : { kinds: KINDS };
  return { events, ...wanted, next: (event) => events.push(event) };
}

function levels(events) {
  const level = {};
  for (const event of events) {
    for (const { actor, state, registers } of event.actors ?? (event.actor ? [event] : []))
      level[actor] = [state, registers];
    for (const { queue, change } of event.queues ?? (event.queue ? [event] : []))
      level[queue] = (level[queue] ?? 0) + change;
  }
  return level;
}

it.each([
  { engine: 'compiled', threads: 1 },
  { engine: 'xstate', threads: 1 },
  { engine: 'xstate', threads: 3 },
])('shows in a window what the whole stream has there, from the right start, on %o', async (host) => {
  const whole = recorder();
  const { result } = await emulate(SETTINGS, { observers: [whole] });
  const onLinks = whole.events.filter(({ queue, change }) => queue === 'A1>C0' && change === 1);
  const [first, second] = [onLinks[10].cycle + 1, onLinks[30].cycle + 1];
  const ranges = [
    { from: first, to: second - 50 },
    { from: second, to: Number.POSITIVE_INFINITY },
    { from: second + 20, to: second + 21 },
    { from: 2 ** 40, to: 2 ** 41 },
  ];
  const observers = ranges.map(recorder);
  expect((await emulate(SETTINGS, { ...host, observers })).result).toEqual(result);
  for (const { window, events } of observers) {
    const samples = events.filter(({ kind }) => kind === 'sample');
    expect(levels(samples)).toEqual(levels(whole.events.filter(({ cycle }) => cycle < window.from)));
    expect(events.filter(({ kind }) => kind !== 'sample')).toEqual(
      whole.events.filter(({ cycle }) => cycle >= window.from && cycle < window.to),
    );
  }
  expect(levels(observers[0].events.filter(({ kind }) => kind === 'sample'))['A1>C0']).toBe(1);
});

it('refuses a window that ends before it starts', async () => {
  await expect(emulate(SETTINGS, { observers: [recorder({ from: 5, to: 5 })] })).rejects.toThrow('not from 5 to 5');
});
