import fc from 'fast-check';
import { expect, it } from 'vitest';
import { HotSpots } from '../../../src/analysis/diagnosis/hot-spots.js';
import { StrongComponents } from '../../../src/analysis/diagnosis/strong-components.js';

it('finds the components and cycles that a transitive closure finds', () => {
  const node = fc.nat(7);
  const property = fc.property(fc.array(fc.tuple(node, node), { maxLength: 16 }), (edges) => {
    const successors = (from) => edges.filter(([a, b]) => a === from && b !== from).map(([, b]) => b);
    const reach = (from) => {
      const seen = new Set(successors(from));
      for (const next of seen) for (const further of successors(next)) seen.add(further);
      return seen;
    };
    const components = new StrongComponents(successors);
    for (let a = 0; a < 8; a++) {
      expect(components.of(a).reachesCycle).toBe([...reach(a)].some((b) => reach(b).has(b)));
      for (let b = 0; b < a; b++)
        expect(components.of(a) === components.of(b)).toBe(reach(a).has(b) && reach(b).has(a));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('follows a chain longer than the call stack', () => {
  expect(new StrongComponents((n) => [(n + 1) % 100_000]).of(0).reachesCycle).toBe(true);
});

it('keeps the hot items among many cold ones, with true bounds on their counts', () => {
  const spots = new HotSpots(() => 0, 64);
  for (let n = 0; n < 20_000; n++) {
    spots.add(n);
    if (n % 10 === 0) spots.add('early');
    if (n >= 10_000 && n % 10 === 0) spots.add('late');
  }
  const [[first, early], [second, late]] = spots.top(2);
  expect([first, early.count, early.uncounted]).toEqual(['early', 2000, 0]);
  expect(second).toBe('late');
  expect(late.count).toBeLessThanOrEqual(1000);
  expect(late.count + late.uncounted).toBeGreaterThanOrEqual(1000);
  expect(spots.top(1000).length).toBeLessThanOrEqual(64);
});
