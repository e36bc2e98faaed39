import { expect, it } from 'vitest';
import { AddressMap, channelOf, entryOf, lockAgentOf } from '../../src/protocol/address.js';
import { canonicalKey } from '../../src/protocol/transaction.js';

const map = (mapping) => new AddressMap({ nodes: 1, channels: 3, lockAgents: 5, tableEntries: 1000, mapping });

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
