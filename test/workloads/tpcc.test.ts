import { describe, expect, it } from 'vitest';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { District } from '../../src/workloads/tpcc/district.js';
import * as keys from '../../src/workloads/tpcc/keys.js';
import { tpcc } from '../../src/workloads/tpcc/tpcc.js';
import { numbers, take } from './feeds.js';

const open = (settings = {}, agents = 1) => tpcc(resolveSettings(settings)).open(agents);
const warehouseOf = (key) => Math.floor(key / keys.KEYS_PER_WAREHOUSE);
const sample = await take(open()[0], 64 * 23 * 20);
const ofType = (name) => sample.filter(({ type }) => type === name);
const shareWhere = (txns, holds) => txns.filter(holds).length / txns.length;

describe('TPC-C', () => {
  it.each([
    ['all', 53.29, 0.03],
    ['IS', 2.04, 0.1],
    ['IX', 3.78, 0.1],
    ['S', 28.58, 0.1],
    ['X', 18.88, 0.1],
  ])('has the published mean of %s locks', (name, published, tolerance) => {
    let count = 0;
    for (const { locks } of sample) for (const { mode } of locks) if (name === 'all' || mode === name) count++;
    expect(Math.abs(count / sample.length / published - 1)).toBeLessThan(tolerance);
  });

  it('mixes the transactions 10:10:1:1:1, over 90% of them with at most 127 locks', () => {
    const counts = ['neword', 'payment', 'ordstat', 'delivery', 'slev'].map((type) => ofType(type).length / (64 * 20));
    expect(counts).toEqual([10, 10, 1, 1, 1]);
    expect(shareWhere(sample, ({ locks }) => locks.length <= 127)).toBeGreaterThan(0.9);
  });

  it('reaches other warehouses in 15% of payments, 1% of order lines and nothing else', () => {
    const remote = ({ locks }) => locks.some(({ key }) => warehouseOf(key) !== warehouseOf(locks[0].key));
    expect(shareWhere(ofType('payment'), remote)).toBeCloseTo(0.15, 1.7);
    expect(shareWhere(ofType('neword'), remote)).toBeCloseTo(1 - 0.99 ** 10, 1.7);
    expect([...ofType('ordstat'), ...ofType('delivery'), ...ofType('slev')].some(remote)).toBe(false);
  });

  it("keeps a remote payment's history insert apart from those of the local payments", () => {
    for (const { locks } of ofType('payment')) {
      const ends = locks.filter(({ key }) => key % keys.KEYS_PER_WAREHOUSE === keys.afterHistory);
      const local = warehouseOf(locks.at(-1).key) === warehouseOf(locks[0].key);
      expect(ends.length).toBe(local ? 1 : 0);
    }
  });

  it('rolls back 1% of new orders at an item that does not exist', () => {
    const rolledBack = ({ locks }) => locks.at(-1).key % keys.KEYS_PER_WAREHOUSE === keys.itemRow(100_000);
    expect(shareWhere(ofType('neword'), rolledBack)).toBeCloseTo(0.01, 2.2);
  });

  it('has unique ids, and asks for each key once', () => {
    expect(new Set(sample.map(({ id }) => id)).size).toBe(sample.length);
    expect(sample.every(({ locks }) => new Set(locks.map(({ key }) => key)).size === locks.length)).toBe(true);
  });

  it('delivers the oldest orders first, and checks the stock of the latest ones', async () => {
    const stockRows = new Set(numbers(100_000).map(keys.stockRow));
    const latestStock = new Map();
    let deliveries = 0;
    let checks = 0;
    for (const { type, locks } of await take(open({ warehouses: 1 })[0], 2300)) {
      const held = locks.map(({ key }) => key);
      const district = numbers(10).find((id) => held.includes(keys.districtRow(id)));
      if (type === 'neword' && !held.includes(keys.itemRow(100_000))) {
        latestStock.set(
          district,
          held.filter((key) => stockRows.has(key)),
        );
      } else if (type === 'delivery') {
        expect(held).toEqual(expect.arrayContaining(numbers(10).map((id) => keys.newOrderRow(id, 2100 + deliveries))));
        deliveries++;
      } else if (type === 'slev' && latestStock.has(district)) {
        expect(held).toEqual(expect.arrayContaining(latestStock.get(district)));
        checks++;
      }
    }
    expect(deliveries).toBe(100);
    expect(checks).toBeGreaterThan(90);
  });

  it("remembers each customer's last order", () => {
    const district = new District(0, 0, 1, 1);
    const last = new Map(numbers(3000).map((order) => [district.order(order).customer, order]));
    expect(last.size).toBe(3000);
    for (const order of numbers(1300).map((at) => 3000 + at)) {
      const { customer } = district.order(order);
      district.enterOrder(customer);
      last.set(customer, order);
    }
    expect(numbers(3000).map((customer) => district.lastOrderOf(customer))).toEqual(
      numbers(3000).map((c) => last.get(c)),
    );
  });

  it.each([
    [64, 4],
    [2, 4],
    [3, 16],
  ])('gives the same streams for %i warehouses on %i agents as on one', async (warehouses, agents) => {
    const whole = await take(open({ warehouses })[0], 40 * agents);
    for (const [agent, feed] of open({ warehouses }, agents).entries()) {
      expect(await take(feed, 40)).toEqual(whole.filter((_, at) => at % agents === agent));
    }
  });

  it('changes with the seed', async () => {
    expect(await take(open({ seed: 2 })[0], 5)).not.toEqual(sample.slice(0, 5));
  });

  it.each(numbers(11).map((at) => 14 + at))('keeps the hot locks of 64 warehouses apart modulo 2^%i', (bits) => {
    const hot = numbers(keys.afterHistoryOfDistrict(9) + 1);
    const addresses = numbers(64).flatMap((home) =>
      hot.map((key) => (home * keys.KEYS_PER_WAREHOUSE + key) % 2 ** bits),
    );
    expect(new Set(addresses).size).toBe(addresses.length);
  });
});
