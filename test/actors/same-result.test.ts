import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { EVENT_KINDS } from '../../src/protocol/observed.js';
import { CONTENDED } from '../support/scenario.js';

const HOSTS = ['xstate', 'compiled'].flatMap((engine) => [1, 2, 4].map((threads) => ({ engine, threads })));

const CASES = {
  'TPC-C': { txns: 9 },
  'timeouts and denials': { ...CONTENDED, txns: 20 },
  'jitter and every variant': {
    ...CONTENDED,
    txns: 8,
    jitter: 7,
    policy: 'wait-die',
    queueOrder: 'fair',
    retries: 2,
    outstandingAccesses: 4,
    burstLoad: true,
  },
  'an offered load and a plain port': {
    ...CONTENDED,
    txns: 8,
    arrivalRate: 2e6,
    outstandingAccesses: 4,
    hbmPort: 'plain',
  },
  'arrivals about 2^32 cycles apart': { ...CONTENDED, txns: 6, arrivalRate: 0.03, policy: 'wait-die' },
  'more than 2^32 cycles': { ...CONTENDED, txns: 24, timeoutCycles: 2 ** 30, waitQueueEntries: 64, ycsbKeys: 20 },
};

describe('engines and threads', () => {
  it.each(Object.keys(CASES))('give one result on %s', async (name) => {
    const { result } = await emulate(CASES[name]);
    if (name.includes('2^32')) expect(result.cycles).toBeGreaterThan(2 ** 32);
    if (name.includes('denials'))
      expect(Math.min(result.txns.timedOut, result.txns.denied, result.txns.committed)).toBeGreaterThan(5);
    for (const host of HOSTS) {
      const run = await emulate(CASES[name], host);
      expect(run.host).toMatchObject(host);
      expect(run.result).toEqual(result);
    }
  });

  it('give one stream of events, and watching changes nothing', async () => {
    const settings = { ...CONTENDED, txns: 6 };
    const { result } = await emulate(settings);
    const streams = new Set();
    for (const host of HOSTS) {
      const hash = createHash('sha256');
      const seen = new Set();
      const next = (event) => {
        hash.update(JSON.stringify(event));
        seen.add(event.kind);
      };
      const run = await emulate(settings, { ...host, observers: [{ kinds: EVENT_KINDS, next }] });
      expect(run.result).toEqual(result);
      expect(EVENT_KINDS.filter((kind) => !seen.has(kind))).toEqual(['twoPhase', 'log', 'packet']);
      streams.add(hash.digest('hex'));
    }
    expect(streams.size).toBe(1);
  });

  it('use no more threads than there are agents and channels', async () => {
    const { host } = await emulate({ design: '1C1L-1A2T', txns: 3 }, { threads: 8 });
    expect(host.threads).toBe(2);
  });
});

it('gives another digest for another seed, jitter or link delay', async () => {
  const changes = [{}, { seed: 2 }, { jitter: 1 }, { jitter: 2 }, { linkCycles: 9 }];
  const runs = await Promise.all(changes.map((change) => emulate({ txns: 5, ...change })));
  expect(new Set(runs.map(({ result }) => result.digest)).size).toBe(changes.length);
});
