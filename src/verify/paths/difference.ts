import type { Expected } from '../spec/specification.js';

const listed = ({ outputs }: Expected): string => outputs.join(', then ') || 'no output';

export function difference(expected: Expected, got: Expected): string | undefined {
  if (listed(got) !== listed(expected)) return `Expected ${listed(expected)}; got ${listed(got)}.`;
  if (got.cycles !== expected.cycles) return `Expected that to take ${expected.cycles} cycles; it took ${got.cycles}.`;
  if (got.remembers === expected.remembers) return undefined;
  return `Expected it to remember ${expected.remembers}; it has ${got.remembers}.`;
}
