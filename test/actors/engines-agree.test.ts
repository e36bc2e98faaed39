import { expect, it } from 'vitest';
import { ENGINES } from '../../src/actors/engines/engines.js';
import { xstateOnlyFeature } from '../../src/actors/engines/features.js';
import { TimerQueue } from '../../src/actors/engines/timer-queue.js';
import { EVENTS, randomChart } from './random-charts.js';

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
    if (engines.length > 1) actor = ENGINES[engines[clock.now % 2]](machine, { ...options, resume: actor });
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
