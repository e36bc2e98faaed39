import { describe, expect, it } from 'vitest';
import { Mode } from '../../src/protocol/modes.js';
import { lockAgentBench } from '../support/lock-agent-bench.js';

const MODES = ['NL', 'IS', 'IX', 'S', 'SIX', 'X'];
// Rows are the requested mode and columns the granted one, as in the paper's table.
const GRANTS = { NL: 'yyyyyy', IS: 'yyyyy-', IX: 'yyy---', S: 'yy-y--', SIX: 'yy----', X: 'y-----' };
const PAIRS = MODES.flatMap((asked) =>
  MODES.map((held, n) => [asked, held, GRANTS[asked][n] === 'y' ? 'granted' : 'waiting']),
);

describe.each(['xstate', 'compiled'])('the Lock Agent on %s', (engine) => {
  /** Transaction 0 holds entry 0 exclusively, and 1 to `waiters` wait for it. */
  function withWaiters(waiters, settings = {}) {
    const bench = lockAgentBench(engine, settings);
    for (let who = 0; who <= waiters; who++) bench.get(who);
    return bench;
  }

  it.each(PAIRS)('answers %s on %s with %s', (asked, held, answer) => {
    const { get } = lockAgentBench(engine);
    get(0, held);
    expect(get(1, asked)[0][0]).toBe(answer);
  });

  describe('latency', () => {
    it('grants a free or compatible Get in 3 cycles, also past waiters', () => {
      const { get } = lockAgentBench(engine);
      expect(get(0, 'S')).toEqual([['granted', 0, 3]]);
      expect(get(1, 'X')[0][0]).toBe('waiting');
      expect(get(2, 'S')).toEqual([['granted', 2, 3]]);
    });

    it.each([
      [0, 1],
      [0, 3],
      [2, 1],
      [3, 4],
      [8, 8],
    ])('queues behind q=%i waiters at probe p=%i in 4 + q + p', (q, p) => {
      const { get } = withWaiters(q, { waitQueueEntries: 32 });
      // The first waiter of entry 32 + n takes place n, so these fill the places that the Get probes first.
      for (let place = q; place < q + p - 1; place++) for (const who of [20, 21]) get(who, 'X', 32 + place);
      expect(get(30)).toEqual([['waiting', 30, 4 + q + p]]);
    });

    it.each([
      [4, 8],
      [2, 3],
    ])('denies behind q=%i waiters in 3 + q + probeLimit (%i)', (q, probeLimit) => {
      const { get } = withWaiters(q, { waitQueueEntries: q, probeLimit });
      expect(get(30)).toEqual([['aborted', 30, 3 + q + probeLimit]]);
    });

    it('denies a first waiter in 3 + probeLimit, though places beyond the limit are free', () => {
      const { get } = withWaiters(9);
      get(20, 'X', 1);
      expect(get(21, 'X', 1)).toEqual([['aborted', 21, 11]]);
    });

    it('releases in 3 cycles', () => {
      expect(withWaiters(0).release(0)).toEqual([['released', 0, 3]]);
    });

    it.each([1, 2, 5])('deletes waiter k=%i in 4 + k, and keeps the others in order', (k) => {
      const { abort, release } = withWaiters(5);
      expect(abort(k)).toEqual([['released', k, 4 + k]]);
      const rest = [0, 1, 2, 3, 4, 5].filter((who) => who !== k);
      expect(rest.slice(0, -1).map((who) => release(who)[1][1])).toEqual(rest.slice(1));
    });

    it.each([0, 1, 4])('releases an aborting owner past q=%i waiters in 3 + q', (q) => {
      expect(withWaiters(q).abort(0)[0]).toEqual(['released', 0, 3 + q]);
    });

    it('pops waiters in 3 more cycles each, until one conflicts', () => {
      const { get, release } = withWaiters(0);
      for (const [n, mode] of ['S', 'IS', 'X', 'S'].entries()) get(n + 1, mode);
      expect(release(0)).toEqual([
        ['released', 0, 3],
        ['granted', 1, 6],
        ['granted', 2, 9],
      ]);
      expect(release(1)).toEqual([['released', 1, 3]]);
    });
  });

  it('keeps the join of the granted modes until the last owner leaves', () => {
    const { get, release, agent } = lockAgentBench(engine);
    get(0, 'S');
    get(1, 'IS');
    expect(agent.table.mode(0)).toBe(Mode.S);
    release(0);
    expect(get(2, 'IX')[0][0]).toBe('waiting');
    expect(release(1)[1]).toEqual(['granted', 2, 6]);
  });

  it('counts a denied Get as an owner, so that its Release frees nobody else', () => {
    const { get, abort, agent } = lockAgentBench(engine, { waitQueueEntries: 1 });
    get(0, 'S');
    get(1, 'X');
    expect(get(2, 'X')[0][0]).toBe('aborted');
    expect([agent.table.mode(0), agent.table.owners(0)]).toEqual([Mode.S, 2]);
    expect(abort(2)).toEqual([['released', 2, 4]]);
    expect(agent.table.owners(0)).toBe(1);
  });

  it('counts the 1,024 owners of the largest design', () => {
    const { get, release, agent } = lockAgentBench(engine);
    for (let who = 0; who < 1024; who++) get(who, 'S');
    expect(agent.table.owners(0)).toBe(1024);
    for (let who = 0; who < 1024; who++) release(who);
    expect(agent.leftovers()).toEqual([]);
  });

  describe('variants', () => {
    it('denies a conflict in 3 cycles under no-wait', () => {
      expect(withWaiters(0, { policy: 'no-wait' }).get(1)).toEqual([['aborted', 1, 3]]);
    });

    it('lets only a Get older than all owners and waiters wait under wait-die', () => {
      const { get } = lockAgentBench(engine, { policy: 'wait-die' });
      get(5, 'S');
      const answers = [get(7, 'X'), get(3, 'X'), get(4, 'X'), get(6, 'S'), get(1, 'S')].map(([[kind]]) => kind);
      expect(answers).toEqual(['aborted', 'waiting', 'aborted', 'aborted', 'waiting']);
    });

    it('queues a compatible Get behind waiters when the order is fair', () => {
      const { get } = lockAgentBench(engine, { queueOrder: 'fair' });
      expect([get(0, 'S'), get(1, 'S'), get(2, 'X'), get(3, 'S')].map(([[kind]]) => kind)).toEqual([
        'granted',
        'granted',
        'waiting',
        'waiting',
      ]);
    });
  });
});
