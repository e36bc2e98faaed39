import type { Cost } from '../analysis/cost/cost.js';

/** The three costs that a design is weighed by, in reports and as budgets. */
export const MEASURES = {
  crossbar: { title: 'crossbar size', of: (cost: Cost): number => cost.crossbarSize },
  luts: { title: 'LUT share', of: (cost: Cost): number => cost.estimate.lutShare },
  bits: { title: 'table bits', of: (cost: Cost): number => cost.tableBits },
};

export type Measure = keyof typeof MEASURES;

export const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];

/** A smaller gain in throughput is no reason to prefer a design, however certain it is. */
export const NOTABLE_GAIN = 0.005;

/** The items that no other beats on both counts, cheapest first. Of equal ones the earliest stays. */
export function paretoFront<T>(items: readonly T[], cost: (item: T) => number, gain: (item: T) => number): T[] {
  const front: T[] = [];
  for (const item of items.toSorted((a, b) => cost(a) - cost(b) || gain(b) - gain(a))) {
    if (front.length === 0 || gain(item) > gain(front[front.length - 1])) front.push(item);
  }
  return front;
}

/** A front, cheapest first, without the items that cost more for next to nothing. */
export function notableSteps<T extends { readonly throughput: number }>(front: readonly T[]): T[] {
  const steps: T[] = [];
  for (const item of front) {
    if (item.throughput >= (1 + NOTABLE_GAIN) * (steps.at(-1)?.throughput ?? 0)) steps.push(item);
  }
  return steps;
}
