import { expect, it, vi } from 'vitest';
import { createActor, SimulatedClock } from 'xstate';
import { ENGINES } from '../../src/actors/engines/engines.js';
import { xstateOnlyFeature } from '../../src/actors/engines/features.js';
import { TimerQueue } from '../../src/actors/engines/timer-queue.js';
import { stateName } from '../../src/machines/chart.js';
import { EVENTS, randomChart, randomFamily } from './random-charts.js';

const CHARTS = Number(process.env.RANDOM_CHARTS ?? 120);

function seeded(seed) {
  let word = seed;
  return (n) => {
    word = (Math.imul(word ^ (word >>> 15), 0x2c1b3c6d) + 0x9e3779b9) | 0;
    return (word >>> 8) % n;
  };
}

/** All that can be seen of a run. With several engines, the actor is handed to the next one before every cycle. */
function logOf(seed, engines) {
  const log = [];
  const below = seeded(seed);
  const machine = randomChart(below, log);
  expect(xstateOnlyFeature(machine)).toBeUndefined();
  const clock = { now: 0 };
  const timers = new TimerQueue(clock);
  const onTransition = (id, event) => log.push(['transition', id, event, actor.state, { ...actor.registers }]);
  const options = { id: 'm', input: 4, timers, onTransition };
  let actor = ENGINES[engines[0]](machine, options);
  for (; clock.now < 20; clock.now++) {
    const resume = { state: actor.state, registers: actor.registers };
    if (engines.length > 1) actor = ENGINES[engines[clock.now % 2]](machine, { ...options, resume });
    for (let n = 0; n < 3 && timers.pending[0]?.dueAt <= clock.now; n++) actor.send(timers.takeDue());
    actor.send({ type: EVENTS[below(EVENTS.length)] });
    log.push(['cycle', actor.state, { ...actor.registers }, timers.pending]);
  }
  return log;
}

it('runs random statecharts alike on both engines, and when they take turns', () => {
  const taken = [];
  for (let seed = 1; seed <= CHARTS; seed++) {
    const expected = logOf(seed, ['xstate']);
    for (const engines of [['compiled'], ['compiled', 'xstate']]) {
      const log = logOf(seed, engines);
      if (JSON.stringify(log) !== JSON.stringify(expected)) expect(log, `seed ${seed}`).toEqual(expected);
    }
    taken.push(...expected.filter(([kind]) => kind === 'transition').map(([, id]) => id));
  }
  for (const kind of [/always/, /after \d/, /after named/, /inner/, /^\w\.\w\.\w\./, /^\./]) {
    expect(taken.filter((id) => kind.test(id)).length, `${kind}`).toBeGreaterThan(20);
  }
}, 120_000);

/** Each starts a machine, and gives a way to send it events, to pass a cycle, and to see where it is. */
const RUNNERS = {
  plain(machine) {
    const clock = new SimulatedClock();
    const actor = createActor(machine, { clock }).start();
    return { send: actor.send, tick: () => clock.increment(1), state: () => stateName(actor.getSnapshot().value) };
  },
  ours(machine, engine) {
    const clock = { now: 0 };
    const timers = new TimerQueue(clock);
    const actor = ENGINES[engine](machine, { id: 'm', timers });
    const tick = () => {
      clock.now++;
      for (let event = timers.takeDue(); event; event = timers.takeDue()) actor.send(event);
    };
    return { send: (event) => actor.send(event), tick, state: () => actor.state };
  },
};

it('runs charts that invoke and spawn actors as plain XState does', () => {
  // XState warns of each event for an actor that has ended.
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const logOfFamily = (seed, runner, engine) => {
    const log = [];
    const below = seeded(seed);
    const { send, tick, state } = runner(randomFamily(below, log), engine);
    for (let cycle = 0; cycle < 25; cycle++) {
      if (below(2) === 0) send({ type: EVENTS[below(EVENTS.length)] });
      tick();
      log.push(`${cycle} ${state()}`);
    }
    return log;
  };
  let heard = 0;
  for (let seed = 1; seed <= CHARTS / 2; seed++) {
    const expected = logOfFamily(seed, RUNNERS.plain);
    for (const engine of Object.keys(ENGINES))
      expect(logOfFamily(seed, RUNNERS.ours, engine), `seed ${seed}`).toEqual(expected);
    heard += expected.filter((line) => line.startsWith('heard')).length;
  }
  expect(heard).toBeGreaterThan(CHARTS);
});
