import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LockTable } from '../../src/memory/lock-table.js';
import { WaitQueue } from '../../src/memory/wait-queue.js';
import { channelOf, entryOf, lockAgentOf, nodeOf, placeAt } from '../../src/protocol/address.js';
import { Mode } from '../../src/protocol/modes.js';

it('holds what a full array would, through growth and deletions', () => {
  const entry = fc.oneof(
    fc.nat(40),
    fc.nat(15).map((n) => n << 20),
  );
  const property = fc.property(fc.array(fc.tuple(entry, fc.boolean()), { maxLength: 400, size: 'max' }), (steps) => {
    const table = new LockTable(2 ** 24, true);
    const owners = new Map();
    for (const [at, adds] of steps) {
      const before = owners.get(at) ?? 0;
      if (adds) {
        table.setAge(at, at * 2 ** 25 + 1);
        table.addOwner(at, Mode.S);
      } else if (before > 0) table.removeOwner(at);
      owners.set(at, Math.max(0, before + (adds ? 1 : -1)));
    }
    const live = [...owners].filter(([, count]) => count > 0).sort(([a], [b]) => a - b);
    expect(table.liveEntries().map((at) => [at, table.owners(at), table.age(at)])).toEqual(
      live.map(([at, count]) => [at, count, at * 2 ** 25 + 1]),
    );
  });
  fc.assert(property, { seed: 1 });
});

it('takes memory for its live entries only', () => {
  const table = new LockTable(2 ** 24);
  for (let entry = 0; entry < 100_000; entry++) {
    table.addOwner(entry, Mode.X);
    if (entry >= 50) table.removeOwner(entry - 50);
  }
  expect(table.cells.byteLength).toBeLessThanOrEqual(4096);
});

it("still shows users' statecharts its words and ages as arrays", () => {
  const table = new LockTable(64, true);
  table.ages[9] = 77;
  table.addOwner(9, Mode.X);
  expect([table.words[9], table.words[8], table.words.length, table.ages.at(9)]).toEqual([0b1001, 0, 64, 77]);
  expect(table.words.filter((word) => word !== 0)).toEqual([0b1001]);
});

it('keeps the node of a place, also in the wait queue', () => {
  const waiters = new WaitQueue(4);
  waiters.store(3, { agent: 2047, slot: 63, index: 1, place: placeAt(15, 14, 2 ** 24 - 1, 127), mode: Mode.S });
  const { place } = waiters.waiter(3);
  expect([channelOf, lockAgentOf, entryOf, nodeOf].map((part) => part(place))).toEqual([15, 14, 2 ** 24 - 1, 127]);
});
