import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { PLATFORM_NAMES } from '../src/protocol/platform.js';
import { POLICY_NAMES } from '../src/protocol/policy.js';

const SRC = fileURLToPath(new URL('../src', import.meta.url));
const FOLDERS = `protocol kernel memory machines interconnect actors files workloads analysis emulation verify explore
  inspector cli`.split(/\s+/);
const rankOf = (path) => FOLDERS.indexOf(path.split(/[\\/]/)[0]);

const sources = readdirSync(SRC, { recursive: true })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => ({ file, text: readFileSync(join(SRC, file), 'utf8') }));

const imports = sources
  .filter(({ file }) => rankOf(file) >= 0)
  .flatMap(({ file, text }) => [...text.matchAll(/(?:from |import\()'([^']+)'/g)].map(([, to]) => ({ file, to })));

it('imports only from the same folder or an earlier one', () => {
  const relative = imports.filter(({ to }) => to.startsWith('.'));
  expect(relative.length).toBeGreaterThan(500);
  expect(relative.filter(({ file, to }) => rankOf(normalize(join(dirname(file), to))) > rankOf(file))).toEqual([]);
});

it('keeps Node out of the first four folders', () => {
  expect(imports.filter(({ file, to }) => rankOf(file) < 4 && to.startsWith('node:'))).toEqual([]);
});

/** Finds a comparison with one of these names, or of the setting with anything but `undefined`. */
function comparisonOf(setting, names) {
  // A trace's events and the inspector's marks are called 'wait' too, so that name counts only beside the setting.
  const name = `['"](?:${names.filter((it) => it !== 'wait').join('|')})['"]`;
  const value = String.raw`\b\w*${setting}\b`;
  const forms = [
    String.raw`[!=]==?\s*${name}`,
    String.raw`${name}\s*[!=]==?`,
    `case ${name}`,
    String.raw`${name}[^[\]]*\]\)?\.(?:includes|has)\(`,
    String.raw`\.(?:includes|has)\((?:${name}|[\w.]*${value}\))`,
    String.raw`${value}\s*[!=]==?\s(?!undefined)`,
    String.raw`[!=]==?\s*[\w.]*${value}(?![.(])`,
    String.raw`switch \([\w.]*${value}\)`,
    String.raw`${value}\.(?:startsWith|endsWith|includes)\(`,
  ];
  return new RegExp(forms.join('|'), 'i');
}

describe.each([
  ['platform', PLATFORM_NAMES],
  ['policy', POLICY_NAMES],
])('the name of a %s', (setting, names) => {
  const comparison = comparisonOf(setting, names);

  it('is compared in at most three files, since the others ask its own file', () => {
    const files = sources.filter(({ text }) => comparison.test(text)).map(({ file }) => file);
    expect(files.length, files.join(', ')).toBeLessThanOrEqual(3);
  });

  it('is found in each form of comparison', () => {
    const lines = names.flatMap((name) => [
      `if (settings.${setting} === '${name}') return;`,
      `const other = '${name}' !== ${setting};`,
      `switch (settings.${setting}) {\n  case '${name}':`,
      `['${name}', 'other'].includes(run.${setting})`,
    ]);
    const last = names.at(-1);
    lines.push(`kind === '${last}'`, `case '${last}':`, `chosen.includes('${last}')`, `${setting} !== USUAL`);
    expect(lines.filter((line) => !comparison.test(line))).toEqual([]);
  });

  it('is not found where it is only given or looked up', () => {
    const lines = [
      `{ ${setting}: '${names[1]}' }`,
      `RULES[settings.${setting}].waits === 'nobody'`,
      "event === 'wait'",
    ];
    expect(lines.filter((line) => comparison.test(line))).toEqual([]);
  });
});
