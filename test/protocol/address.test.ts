import { describe, expect, it } from 'vitest';
import { channelOf, entryOf, lockAgentOf, nodeOf, wholeEntryOf } from '../../src/protocol/address.js';
import { platformOf } from '../../src/protocol/platform.js';
import { fpga } from '../../src/protocol/platforms/fpga.js';
import { serverOf } from '../../src/protocol/platforms/server-map.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { canonicalKey } from '../../src/protocol/transaction.js';

const map = (mapping) => fpga.addressMap({ nodes: 1, channels: 3, lockAgents: 5, tableEntries: 1000, mapping });

it('splits an address into channel, Lock Agent and entry', () => {
  const place = map('modulo').placeOf(15_000 + 7 * 15 + 4 * 3 + 2);
  expect([channelOf(place), lockAgentOf(place), entryOf(place)]).toEqual([2, 4, 7]);
});

it('keeps integers exact up to 2^64 − 1, and anything else as text', () => {
  expect(map('modulo').addressOf(canonicalKey('18446744073709551615'))).toBe(6615);
  expect([7, 7n, '7', '007', -1, '18446744073709551616'].map(canonicalKey)).toEqual([
    7,
    7,
    7,
    '007',
    '-1',
    '18446744073709551616',
  ]);
});

it.each([
  ['strided integers', 'hash', (n) => n * 15_000],
  ['large integers', 'hash', (n) => BigInt(n + 1) << 53n],
  ['text, even under modulo', 'modulo', (n) => `key${n}`],
])('spreads %s over the addresses', (_, mapping, key) => {
  const addresses = new Set(Array.from({ length: 1000 }, (_, n) => map(mapping).addressOf(key(n))));
  expect(addresses.size).toBeGreaterThan(940);
});

describe('on cpu', () => {
  const locate = (more, key) => {
    const settings = resolveSettings({ platform: 'cpu', design: '2N-2C2L', keysPerPartition: 100, ...more });
    const place = platformOf(settings).addressMap(settings).placeOf(key);
    return [nodeOf(place), serverOf(settings, place), wholeEntryOf(place)];
  };

  it.each([
    [{ tableEntries: 64 }, 599, [1, 2, 599 % 64]],
    [{ tableEntries: 64 }, 900, [1, 0, 900 % 64]],
    [{ warehouses: 4 }, 249, [0, 2, 249]],
    [{ warehouses: 4 }, 250, [0, 3, 250]],
    [{ mapping: 'exact' }, 2 ** 37 - 1, [0, 3, 2 ** 37 - 1]],
    [{ mapping: 'exact', nodes: 128 }, 100 * (2 ** 30 + 127), [127, 0, 100 * (2 ** 30 + 127)]],
  ])('with %j, key %i has the node, server and entry %j', (more, key, expected) => {
    expect(locate(more, key)).toEqual(expected);
  });

  it('gives text keys and huge keys entries of their own under mapping=exact', () => {
    const keys = Array.from({ length: 500 }, (_, n) => [
      n,
      `row ${n}`,
      n * 2 ** 37 + 2 ** 37,
      BigInt(n + 1) << 54n,
    ]).flat();
    expect(new Set(keys.map((key) => locate({ mapping: 'exact' }, key)[2])).size).toBe(keys.length);
  });
});
