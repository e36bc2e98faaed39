import fc from 'fast-check';
import { expect, it } from 'vitest';
import { placeAt } from '../../src/protocol/address.js';
import { PlaceMap } from '../../src/protocol/place-map.js';

it('behaves as a Map, for places on any node', () => {
  const place = fc.tuple(fc.nat(1), fc.nat(1), fc.constantFrom(0, 1, 2, 3, 2 ** 24 - 1), fc.nat(3));
  const property = fc.property(fc.array(fc.tuple(fc.nat(2), place), { size: 'large' }), (steps) => {
    const [ours, model] = [new PlaceMap(), new Map()];
    for (const [n, [deletes, parts]] of steps.entries()) {
      const key = placeAt(...parts);
      if (deletes === 0) {
        ours.delete(key);
        model.delete(key);
      } else {
        expect(ours.set(key, { n })).toEqual(model.get(key));
        model.set(key, { n });
      }
    }
    expect([ours.size, [...model.keys()].map((key) => ours.get(key))]).toEqual([model.size, [...model.values()]]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
