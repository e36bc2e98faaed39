import { describe, expect, it } from 'vitest';
import { HistoryChecker } from '../../../src/analysis/check/history-checker.js';
import { ALL_MODES, clash } from '../../../src/analysis/check/mode-rights.js';
import { emulate } from '../../../src/emulation/emulate.js';
import { checkLines } from '../../../src/emulation/report/check.js';
import { placeAt } from '../../../src/protocol/address.js';
import { Mode } from '../../../src/protocol/modes.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { CONTENDED, txn } from '../../support/scenario.js';

/** Writes a history by hand, ten cycles an event. Each transaction has an agent to itself. */
function history() {
  const checker = new HistoryChecker(resolveSettings({ design: '1C1L-4A1T', mapping: 'modulo' }));
  let cycle = 0;
  const emit = (event) => {
    cycle += 10;
    checker.next({ cycle, ...event });
  };
  const begin = (agent, id, ...locks) => {
    const transaction = txn(id, ...locks);
    const at = { agent, slot: 0 };
    const lock = (index, mode = transaction.locks[index].mode) => {
      return { ...at, index, place: placeAt(0, 0, Number(transaction.locks[index].key)), mode: Mode[mode] };
    };
    const all = transaction.locks.map((_, index) => index);
    const step =
      (act) =>
      (...args) => {
        act(...args);
        return self;
      };
    const self = {
      loaded: step(() => emit({ kind: 'slot', ...at, state: 'loaded' })),
      send: step((kind, index, mode) => emit({ kind: 'request', request: { kind, ...lock(index, mode) } })),
      respond: step((kind, index) => emit({ kind: 'response', response: { kind, ...lock(index) } })),
      receive: step((kind, index) => emit({ kind: 'receive', response: { kind, ...lock(index) } })),
      answer: step((kind, index) => self.respond(kind, index).receive(kind, index)),
      get: step((index) => self.send('get', index).answer('granted', index)),
      release: step((index) => self.send('release', index).answer('released', index)),
      acquire: step(() => all.reduce((_, index) => self.get(index), self.loaded())),
      access: step((index, cycles = 5) => {
        const write = transaction.locks[index].mode === 'X';
        emit({ kind: 'access', ...at, index, write, doneAt: cycle + 10 + cycles });
      }),
      end: step((outcome = 'committed', last = true) => emit({ kind: 'end', ...at, outcome, attempt: 1, last })),
      close: step(() => all.reduce((_, index) => self.release(index), self).end()),
    };
    emit({ kind: 'begin', ...at, transaction });
    return self;
  };
  return { begin, checker };
}

function check(write) {
  const { begin, checker } = history();
  write(begin);
  return checker.finish();
}

it('works out the compatibility table of Gray et al.', () => {
  const table = ALL_MODES.map((a) => ALL_MODES.map((b) => (clash(a, b) ? '-' : '+')).join(''));
  expect(table).toEqual(['++++++', '+++++-', '+++---', '++-+--', '++----', '+-----']);
});

describe('good histories', () => {
  it('passes readers that share, and a writer that waits for them', () => {
    const report = check((begin) => {
      const [a, b] = [begin(0, 'a', 'S 1').acquire(), begin(1, 'b', 'S 1').acquire()];
      const c = begin(2, 'c', 'X 1').loaded().send('get', 0).answer('waiting', 0);
      a.access(0).close();
      b.access(0).close();
      c.answer('granted', 0).access(0).close();
    });
    expect(report).toEqual({
      ok: true,
      checked: { attempts: 3, commits: 3, grants: 3, accesses: 3 },
      broken: {},
      violations: [],
    });
  });

  it('passes a grant that crosses a timeout, and the retry after it', () => {
    const report = check((begin) => {
      const a = begin(0, 'a', 'X 1').loaded().send('get', 0).answer('waiting', 0).send('abortRelease', 0);
      a.answer('granted', 0).answer('released', 0).end('timedOut', false).acquire().access(0).close();
    });
    expect(report.violations).toEqual([]);
  });

  it.each([{}, { policy: 'wait-die', retries: 2 }, { platform: 'cpu' }, { outstandingAccesses: 4, jitter: 1 }])(
    'passes a contended run with %o',
    async (variant) => {
      const settings = resolveSettings(CONTENDED, variant);
      const checker = new HistoryChecker(settings);
      const { result } = await emulate(settings, { observers: [checker] });
      const { checked, violations } = checker.finish();
      expect(violations).toEqual([]);
      expect(checked).toMatchObject({ attempts: result.attempts.total, grants: result.locks.granted });
      expect(checker.size).toBe(0);
    },
  );
});

const one = (begin) => begin(0, 'a', 'X 1');
const two = (begin) => begin(0, 'a', 'X 1', 'S 2');

it.each([
  [
    'conflictingHolds',
    /b is granted IX .* txn a holds S/,
    (t) => t(0, 'a', 'S 1').acquire() && t(1, 'b', 'IX 1').acquire(),
  ],
  ['twoPhase', /Get after a Release/, (t) => two(t).loaded().get(0).release(0).get(1)],
  ['twoPhase', /commits after/, (t) => two(t).acquire().release(0).access(1)],
  ['loadBarrier', /before it is loaded/, (t) => one(t).get(0)],
  ['grantBarrier', /without S on key 2/, (t) => two(t).loaded().get(0).access(0)],
  ['grantBarrier', /without X/, (t) => one(t).loaded().send('get', 0).respond('granted', 0).access(0)],
  ['grantBarrier', /without X/, (t) => one(t).loaded().send('get', 0).receive('granted', 0).access(0)],
  ['grantBarrier', /without X/, (t) => one(t).loaded().send('get', 0, 'S').answer('granted', 0).access(0)],
  ['grantBarrier', /yet aborts/, (t) => one(t).acquire().access(0).release(0).end('timedOut')],
  ['commitBarrier', /access lasts until/, (t) => one(t).acquire().access(0, 50).close()],
  ['commitBarrier', /after a Release/, (t) => two(t).acquire().access(0).release(0).access(1)],
  ['commitBarrier', /misses or repeats/, (t) => two(t).acquire().access(0).close()],
  ['releaseBarrier', /ends before/, (t) => one(t).acquire().access(0).send('release', 0).respond('released', 0).end()],
  ['releaseBarrier', /still in the slot/, (t) => one(t).acquire() && t(0, 'b', 'X 2')],
  ['protocol', /never ends/, (t) => one(t).loaded().send('get', 0)],
  ['protocol', /asks twice/, (t) => t(0, 'a', 'S 1', 'S 1').acquire()],
  ['protocol', /no open Get/, (t) => one(t).loaded().send('release', 0)],
  ['protocol', /Granted out of turn/, (t) => one(t).acquire().answer('granted', 0)],
  ['protocol', /Released out of turn/, (t) => one(t).loaded().send('get', 0).release(0)],
  ['protocol', /without having asked/, (t) => one(t).loaded().answer('granted', 0)],
  ['protocol', /empty slot/, (t) => one(t).acquire().access(0).close().answer('granted', 0)],
])('finds a breach of %s: %s', (rule, message, write) => {
  const { ok, violations } = check(write);
  expect(ok).toBe(false);
  expect(violations[0]).toMatchObject({ rule, message: expect.stringMatching(message) });
});

describe('serializability', () => {
  /** Each reads what the next then writes. */
  function writeSkew(begin, count) {
    const ring = Array.from({ length: count }, (_, n) => begin(n, `t${n}`, `S ${n}`, `X ${(n + 1) % count}`).acquire());
    for (const each of ring) each.access(0);
    for (const each of ring) each.access(1).close();
  }

  it.each([2, 3])('finds a cycle of %i', (count) => {
    const { violations } = check((begin) => writeSkew(begin, count));
    expect(violations.find(({ rule }) => rule === 'serializability').steps).toHaveLength(count);
  });

  it('finds writes that overlap in time', () => {
    const { broken } = check((begin) => {
      const [a, b] = [begin(0, 'a', 'X 1').acquire(), begin(1, 'b', 'X 1').acquire()];
      a.access(0, 15);
      b.access(0).close();
      a.close();
    });
    expect(broken.serializability).toBe(1);
  });

  it('tells conflicting holds from a cycle', () => {
    const { broken } = check((begin) => {
      const [a, b] = [begin(0, 'a', 'X 1', 'X 2').acquire(), begin(1, 'b', 'X 1', 'X 2').acquire()];
      for (const index of [0, 1]) for (const each of [a, b]) each.access(index);
      b.close();
      a.close();
    });
    expect(broken).toEqual({ conflictingHolds: 2 });
  });

  it.each([
    ['a good history', () => {}, 0],
    ['a history that begins with a cycle', (begin) => writeSkew(begin, 2), 1],
  ])('remembers little of %s', (_, start, cycles) => {
    const { begin, checker } = history();
    start(begin);
    for (let n = 0; n < 5000; n++)
      begin(0, `n${n}`, 'X 1', `S ${n + 2}`)
        .acquire()
        .access(0)
        .access(1)
        .close();
    expect(checker.size).toBe(0);
    expect(checker.finish().broken.serializability ?? 0).toBe(cycles);
  });
});

it('prints a failure as messages, with names made harmless', () => {
  const report = check((begin) => {
    const [a, b] = [begin(0, 'a\x1b', 'IS 1').acquire(), begin(1, 'b', 'X 1').acquire()];
    a.close();
    b.access(0).close();
  });
  const text = checkLines(report).join('\n');
  expect(text).toContain('FAILED: conflicting holds');
  expect(text).toContain('cycle 40: txn a\\u001b ← C0.L0[1]  Granted IS');
});
