import { expect, test } from 'vitest';
import { costIfFpga, hardwareCost } from '../../src/analysis/cost/cost.js';
import { RESOURCES, SYNTHESISED } from '../../src/analysis/cost/synthesised.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';

const cost = (settings) => hardwareCost(resolveSettings(settings));

test("the crossbar has the sizes of the paper's example", () => {
  expect(cost({ design: '16C1L-8A8T' }).crossbarSize).toBe(256);
  expect(cost({ design: '4C4L-8A8T' }).crossbarSize).toBe(80);
});

test.each(SYNTHESISED)('the fit passes through $design', (published) => {
  const { estimate, axiChannels } = cost({ design: published.design });
  for (const resource of RESOURCES) expect(estimate[resource]).toBe(published[resource]);
  expect(axiChannels).toBe(published.axiChannels);
  expect(estimate.farOutside).toEqual([]);
});

test('table bits follow the fields of an entry and of a waiter', () => {
  const design = { design: '1C2L', tableEntries: 1024, waitQueueEntries: 16 };
  expect(cost(design)).toMatchObject({
    lockTableBits: 2 * 1024 * (3 + 11 + 5),
    waitQueueBits: 2 * 16 * (1 + 4 + 6 + 9 + 10 + 3 + 5),
    tableBits: 40_128,
  });
  expect(cost({ ...design, policy: 'no-wait' }).tableBits).toBe(2 * 1024 * 14);
  expect(cost({ ...design, policy: 'wait-die' }).tableBits).toBe(40_128 + 2 * 1024 * 48);
});

test("each variant's storage is counted, and the paper's design has none", () => {
  expect(Object.values(cost({}).variantBits)).toEqual([0, 0, 0, 0, 0, 0]);
  const all = { design: '1C1L-2A4T', tableEntries: 8, policy: 'wait-die', outstandingAccesses: 4, burstLoad: true };
  expect(cost({ ...all, retries: 3, backoffCycles: 512 }).variantBits).toEqual({
    ownerLists: 0,
    upgradeFlags: 0,
    ages: (8 + 8) * 48,
    outstandingAccesses: 2 * 3 * 547,
    burstBuffer: 2 * 64 * 512,
    retryCounters: 8 * (2 + 12),
  });
});

test('a design far outside the synthesised ones is flagged, and no share is negative', () => {
  const { farOutside } = cost({ design: '16C16L-16A8T' }).estimate;
  expect(farOutside).toContain('Lock Agents 32.0× the largest');
  expect(farOutside).toContain('more LUT memory than a U55C');
  const least = cost({ design: '1C1L-1A1T', tableEntries: 1, maxLocksPerTxn: 1, policy: 'no-wait' }).estimate;
  expect(least.farOutside).toContain('table bits under half the smallest');
  for (const resource of RESOURCES) expect(least[resource]).toBeGreaterThan(0);
});

test('a software lock server has no hardware cost', () => {
  expect(costIfFpga(resolveSettings({ platform: 'cpu' }))).toBeNull();
});

test.each([...SYNTHESISED, { design: '4C4L-4A8T', clockMHz: 125 }, { design: '4C4L-8A8T', clockMHz: 125 }])(
  "the paper's $design fits at $clockMHz MHz, with no warning",
  ({ design, clockMHz }) => {
    expect(cost({ design, clockMHz })).toMatchObject({ fits: true, problems: [], warnings: [] });
  },
);

test('a design does not fit above 100% of any resource, and says of which', () => {
  expect(cost({ tableEntries: '256K' })).toMatchObject({
    fits: false,
    problems: [expect.stringMatching(/^2\d\d% of the LUT memory$/)],
  });
  expect(cost({ design: '1C1L-16A64T' })).toMatchObject({
    fits: false,
    problems: [expect.stringContaining('block RAM')],
  });
  expect(cost({ design: '1C1L-16A8T' })).toMatchObject({ fits: true, axiChannels: 32 });
  expect(costIfFpga({ ...resolveSettings({ design: '1C1L' }), txnAgents: 17 }).problems).toEqual([
    '34 AXI channels of 32',
  ]);
});

test.each([
  [{ design: '2C2L', clockMHz: 251 }, 'above the 250 MHz'],
  [{ design: '4C2L', clockMHz: 250 }, 'to 200 MHz'],
  [{ outstandingAccesses: 4, accessCycles: 1, hbmPort: 'ideal' }, 'closer together'],
  [{ design: '16C1L-8A8T' }, 'A crossbar of 256'],
])('%j fits, with a warning', (settings, text) => {
  expect(cost(settings)).toMatchObject({ fits: true, warnings: [expect.stringContaining(text)] });
});

test.each([
  [{}, 0],
  [{ outstandingAccesses: 4 }, 4],
  [{ outstandingAccesses: 4, hbmPort: 'ideal' }, 4],
  [{ outstandingAccesses: 4, hbmPort: 'plain' }, 0],
  [{ outstandingAccesses: 4, accessCycles: 15 }, 0],
])('%j needs %i reordering blocks', (settings, blocks) => {
  expect(cost(settings).reorderingBlocks).toBe(blocks);
});

test('wound-wait pays for its lists of owners and the ages of its waiters, and an upgrade for one bit', () => {
  const small = { design: '1C1L-2A4T', tableEntries: 8, waitQueueEntries: 4, maxLocksPerTxn: 2 };
  const [request, age, pointer] = [4 + 6 + 1 + 3 + 3, 48, 1 + 4];
  const ownerLists = 8 * pointer + 16 * (request + age + 1 + pointer);
  const wounding = cost({ ...small, policy: 'wound-wait', acquire: 'interactive' });
  expect(wounding.variantBits).toMatchObject({ ownerLists, ages: (4 + 8) * age, upgradeFlags: 4 });
  expect(wounding.tableBits - cost(small).tableBits).toBe(ownerLists + 4 * age + 4);
});
