import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import * as lockloom from '../../src/index.js';

/** The settings whose default has changed since, with the value that the releases had. Every pinned run is given them. */
const OLD_DEFAULTS = { tpccModel: 1, cpuModel: 1 };

export const asReleased = (settings) => ({ ...OLD_DEFAULTS, ...settings });
/** For a command that starts anew. What a release saved must bring its old defaults back by itself. */
export const AS_RELEASED = Object.entries(OLD_DEFAULTS).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
export const library = {
  ...lockloom,
  emulate: (settings, options = {}) => lockloom.emulate(asReleased(settings), options),
};

/** What record.mjs wrote with a released build. */
export const released = (name = '', version = '0.1.0') => fileURLToPath(new URL(`${version}/${name}`, import.meta.url));
export const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split(/\r?\n/);
export const rowsOf = (path) => linesOf(path).map((line) => JSON.parse(line));
export const PINS = JSON.parse(readFileSync(released('pins.json'), 'utf8'));
export const PINS_0_2 = JSON.parse(readFileSync(released('pins.json', '0.2.0'), 'utf8'));

/** Each stage's busy and stalled time, as a part of that of all stages. */
function proportions(stages) {
  const shares = Object.entries<{ busy; stalled }>(stages).flatMap(([stage, { busy, stalled }]) => [
    [`${stage} busy`, busy],
    [`${stage} stalled`, stalled],
  ]);
  const all = shares.reduce((sum, [, share]) => sum + share, 0);
  return shares.map(([name, share]) => [name, share / all]);
}

/**
 * Every field of the released result has its value; new fields may stand beside them. The exception is a correction:
 * 0.1.0 took the stages' shares, and so the bottleneck, over each agent's own time and not over the whole run. That
 * scales all shares alike, so their proportions are held, and with one agent the shares and the bottleneck too.
 */
export function expectReleasedResult(result, { stages, bottleneck, ...unchanged }) {
  expect(result).toMatchObject(unchanged);
  const near = proportions(stages).map(([name, part]) => [name, expect.closeTo(part, 12)]);
  expect(proportions(result.stages)).toEqual(near);
  expect(result.bottleneck).toMatchObject({ kind: expect.any(String), text: expect.any(String) });
  if (unchanged.agents.length === 1) expect(result).toMatchObject({ stages, bottleneck: { kind: bottleneck.kind } });
}

/** 0.2.0 had no word for these two bottlenecks, and named one of the others. */
const MISNAMED = { backingOff: ['lockWaits'], networkCredits: ['networkLatency', 'crossbar'] };

/** Every field of a result of 0.2.0 has its value. A correction of one is to be named here, with what remains true. */
export function expectResultOf02(result, { bottleneck, ...then }) {
  expect(result).toMatchObject(then);
  const before = MISNAMED[result.bottleneck.kind];
  if (before) expect(before).toContain(bottleneck.kind);
  else expect(result.bottleneck).toMatchObject(bottleneck);
}

/** The released fields that are gone or have another type. A list is judged by its first item, where both have one. */
export function lostFields(now, then, path = '') {
  if (then === null || now === null) return [];
  if (typeof now !== typeof then || Array.isArray(now) !== Array.isArray(then)) return [path];
  if (Array.isArray(then)) return now.length && then.length ? lostFields(now[0], then[0], `${path}[]`) : [];
  // The keys of an advice's `set` are the settings that it advises, not fields.
  if (typeof then !== 'object' || path.endsWith('.set')) return [];
  return Object.keys(then).flatMap((key) => lostFields(now[key], then[key], `${path}.${key}`));
}
