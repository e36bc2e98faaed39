import { describe, expect, it } from 'vitest';
import { paretoFront } from '../../src/explore/pareto.js';
import { parseDimension } from '../../src/explore/space.js';

const values = (key, list) => parseDimension(key, list).choices.map(({ value }) => value);

describe('--vary', () => {
  it.each([
    ['slots', '2, 4,8', [2, 4, 8]],
    ['Slots', '1..4', [1, 2, 3, 4]],
    ['tableEntries', '1K..8Kx2', [1024, 2048, 4096, 8192]],
    ['ycsbSkew', '0..0.3+0.1', [0, 0.1, 0.2, 0.3]],
    ['arrivalRate', '50k..350k+150k', [50_000, 200_000, 350_000]],
    ['design', '1c1l,2A2T,2c2l-4a8t', ['1C1L', '2A2T', '2C2L-4A8T']],
    ['design', '2n,1N-2c2l,2C2L', ['2N', '1N-2C2L', '2C2L']],
    ['keysPerPartition', 'auto,off,5', [null, 'off', 5]],
    ['burstLoad', 'false,true', [false, true]],
  ])('reads %s=%s', (key, list, expected) => expect(values(key, list)).toEqual(expected));

  it.each([
    ['slot', '2', /Did you mean slots/],
    ['slots', '', /Give a list/],
    ['slots', '2,2', /twice/],
    ['slots', '2,99', /from 1 to 64/],
    ['slots', '8..2', /no rising range/],
    ['txns', '1,000', /not 1,000/],
    ['seed', '1..20000', /limit of 10000/],
  ])('refuses %s=%s', (key, list, message) => expect(() => values(key, list)).toThrow(message));
});

it('keeps on the Pareto front only what nothing cheaper outruns', () => {
  const points = [
    [3, 9],
    [1, 2],
    [2, 2],
    [2, 5],
    [4, 9],
    [1, 1],
  ];
  expect(
    paretoFront(
      points,
      ([cost]) => cost,
      ([, gain]) => gain,
    ),
  ).toEqual([
    [1, 2],
    [2, 5],
    [3, 9],
  ]);
});
