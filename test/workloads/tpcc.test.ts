import { describe, expect, it } from 'vitest';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { District } from '../../src/workloads/tpcc/district.js';
import { loadedOrderOf } from '../../src/workloads/tpcc/population.js';
import { DECKS } from '../../src/workloads/tpcc/recording.js';
import { tpcc } from '../../src/workloads/tpcc/tpcc.js';
import { numbers, take } from './feeds.js';

const make = (settings = {}) => tpcc(resolveSettings(settings));
const open = (settings = {}, agents = 1) => make(settings).open(agents);
const mean = (txns, count) => txns.reduce((total, txn) => total + count(txn), 0) / txns.length;

async function sampleOf(settings, count) {
  const workload = make(settings);
  const txns = await take(workload.open(1)[0], count);
  const warehouseOf = (key) => Math.floor(key / workload.keysPerPartition);
  const remoteLocks = ({ locks }) => locks.filter(({ key }) => warehouseOf(key) !== warehouseOf(locks[0].key)).length;
  const namesIn = ({ locks }) => locks.map(({ key }) => workload.nameOfKey(key));
  return { workload, txns, remoteLocks, namesIn, ofType: (name) => txns.filter(({ type }) => type === name) };
}

const usual = await sampleOf({}, 64 * 23 * 8);

describe('against the measurements of Barthels et al.', () => {
  // On 4 nodes, where 48 of the 63 other warehouses are remote.
  it.each([
    ['serializable', { IS: 2.04, IX: 3.78, S: 28.61, X: 18.86 }, 0.0148, (locks) => 0.03 * locks],
    ['repeatable-read', { IS: 0.59, IX: 4.52, S: 1.02, X: 21.74 }, 0.0254, () => 0.15],
    ['read-committed', { IS: 0.59, IX: 4.52, S: 1.14, X: 21.1 }, 0.0259, () => 0.15],
  ])('has the locks of each mode and the remote share at %s', async (isolation, modes, remoteShare, allowed) => {
    const { txns, remoteLocks } = isolation === 'serializable' ? usual : await sampleOf({ isolation }, 64 * 21 * 8);
    for (const [name, measured] of Object.entries(modes)) {
      const count = mean(txns, ({ locks }) => locks.filter(({ mode }) => mode === name).length);
      expect(Math.abs(count - measured), name).toBeLessThan(allowed(measured));
    }
    const share = ((mean(txns, remoteLocks) / mean(txns, ({ locks }) => locks.length)) * 48) / 63;
    expect(Math.abs(share / remoteShare - 1)).toBeLessThan(0.1);
  });

  it.each([
    [2, 1.696, 0.528],
    [4, 2.544, 0.542],
    [8, 3.851, 0.543],
    [16, 6.089, 0.896],
  ])('spreads a transaction over %i equal ranges of keys as measured', (ranges, servers, voting) => {
    const spread = (locks) =>
      new Set(locks.map(({ key }) => Math.floor((key / usual.workload.keysPerPartition) * ranges))).size;
    expect(Math.abs(mean(usual.txns, ({ locks }) => spread(locks)) / servers - 1)).toBeLessThan(0.15);
    const votes = ({ locks }) => Number(spread(locks.filter(({ mode }) => mode === 'X')) > 1);
    expect(Math.abs(mean(usual.txns, votes) - voting)).toBeLessThan(0.05);
  });
});

describe.each([1, 2])('model %i', (tpccModel) => {
  it('delivers the oldest orders first, and checks the stock of the latest ones', async () => {
    const { txns, namesIn } = await sampleOf({ tpccModel, warehouses: 1 }, 23 * 12);
    const latestStock = new Map();
    const checked = { delivery: 0, slev: 0 };
    for (const txn of txns) {
      const names = namesIn(txn).map((name) => name.replace('warehouse 0, ', ''));
      const district = names.find((name) => /^district \d$/.test(name));
      if (txn.type === 'neword' && !/^(end of items|item 100000)$/.test(names.at(-1))) {
        latestStock.set(
          district,
          names.filter((name) => name.startsWith('stock')),
        );
      } else if (txn.type === 'delivery') {
        const order = 2100 + checked.delivery++;
        const rows = (id) =>
          ['new order #', 'order #', 'order #, line 4'].map((row) => `district ${id}, ${row.replace('#', order)}`);
        expect(names).toEqual(expect.arrayContaining(numbers(10).flatMap(rows)));
      } else if (txn.type === 'slev' && latestStock.has(district)) {
        expect(names).toEqual(expect.arrayContaining(latestStock.get(district)));
        checked.slev++;
      }
    }
    expect(checked.delivery).toBe(12);
    expect(checked.slev).toBeGreaterThan(8);
  });

  it.each([
    [64, 4],
    [2, 4],
    [3, 16],
  ])('gives the same streams for %i warehouses on %i agents as on one', async (warehouses, agents) => {
    const whole = await take(open({ tpccModel, warehouses })[0], 20 * agents);
    for (const [agent, feed] of open({ tpccModel, warehouses }, agents).entries()) {
      expect(await take(feed, 20)).toEqual(whole.filter((_, at) => at % agents === agent));
    }
  });

  it('names no key outside its warehouses', () => {
    const { nameOfKey, keysPerPartition } = make({ tpccModel });
    expect([64 * keysPerPartition + 5000, 'text'].map(nameOfKey)).toEqual([undefined, undefined]);
  });
});

describe('the recording', () => {
  it('mixes the transactions 10:10:1:1:1, over 90% of them with at most 127 locks', () => {
    const counts = ['neword', 'payment', 'ordstat', 'delivery', 'slev'].map((type) => usual.ofType(type).length);
    expect(counts.map((count) => count / (64 * 8))).toEqual([10, 10, 1, 1, 1]);
    expect(mean(usual.txns, ({ locks }) => Number(locks.length <= 127))).toBeGreaterThan(0.9);
  });

  it('reaches other warehouses in 15% of payments, 1% of order lines and nothing else', () => {
    const share = (type) => mean(usual.ofType(type), (txn) => Math.sign(usual.remoteLocks(txn)));
    expect(share('payment')).toBeCloseTo(0.15, 1.5);
    expect(share('neword')).toBeCloseTo(1 - 0.99 ** 10, 1.5);
    expect(['ordstat', 'delivery', 'slev'].map(share)).toEqual([0, 0, 0]);
  });

  it('rolls back 1% of new orders at an item that does not exist', () => {
    const rolledBack = ({ locks }) => Number(usual.workload.nameOfKey(locks.at(-1).key).endsWith('end of items'));
    expect(mean(usual.ofType('neword'), rolledBack)).toBeCloseTo(0.01, 2);
  });

  it('has unique ids, asks for each key once, and changes with the seed', async () => {
    const { txns } = usual;
    expect(new Set(txns.map(({ id }) => id)).size).toBe(txns.length);
    expect(txns.every(({ locks }) => new Set(locks.map(({ key }) => key)).size === locks.length)).toBe(true);
    expect(await take(open({ seed: 2 })[0], 5)).not.toEqual(txns.slice(0, 5));
  });

  it.each([
    ['serializable', 23],
    ['read-committed', 21],
  ])('is numbered densely at %s, in under 256K keys, and then replayed', async (isolation, deck) => {
    const { workload, txns } = await sampleOf({ isolation, warehouses: 1 }, (DECKS + 1) * deck);
    const touched = new Uint8Array(workload.keysPerPartition);
    for (const { locks } of txns) for (const { key } of locks) touched[key] = 1;
    expect(touched.length).toBeLessThan(2 ** 18);
    expect(touched.reduce((total, one) => total + one) / touched.length).toBeGreaterThan(0.8);
    const locksFrom = (first) => txns.slice(first, first + deck).map(({ locks }) => locks);
    expect(locksFrom(DECKS * deck)).toEqual(locksFrom(0));
  });

  it('gives each new order keys of its own, to the end', async () => {
    const { workload, ofType } = await sampleOf({ warehouses: 1 }, DECKS * 23);
    const next = numbers(10).fill(3000);
    const wrong = ofType('neword').filter(({ locks }) => {
      const [, id, order] = /district (\d), order (\d+)$/.exec(workload.nameOfKey(locks[10].key));
      const rolledBack = workload.nameOfKey(locks.at(-1).key).endsWith('end of items');
      return Number(order) !== (rolledBack ? next[id] : next[id]++);
    });
    expect(wrong).toEqual([]);
    expect(Math.max(...next)).toBe(3000 + DECKS);
  });

  it('keeps the visitors from 8,192 warehouses apart', async () => {
    const { txns, namesIn, remoteLocks } = await sampleOf({ warehouses: 8192, isolation: 'repeatable-read' }, 8192);
    const visitors = txns.filter(remoteLocks).flatMap((txn) =>
      namesIn(txn)
        .flatMap((name) => /of warehouse (\d+)/.exec(name)?.slice(1) ?? [])
        .map((home) => home - (txn.id - 1)),
    );
    expect(visitors.length).toBeGreaterThan(2000);
    expect(new Set(visitors)).toEqual(new Set([0]));
  });
});

it("remembers each customer's last order", () => {
  const district = new District(0, 0);
  const last = numbers(3000).map(loadedOrderOf);
  expect(new Set(last).size).toBe(3000);
  for (const at of numbers(1300)) {
    district.enterOrder((at * at) % 3000);
    last[(at * at) % 3000] = 3000 + at;
  }
  expect(numbers(3000).map((customer) => district.lastOrderOf(customer))).toEqual(last);
});

it('refuses a lower isolation level of model 1', () => {
  expect(() => make({ tpccModel: 1, isolation: 'read committed' })).toThrow('needs tpccModel=2');
});
