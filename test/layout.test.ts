import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const SRC = fileURLToPath(new URL('../src', import.meta.url));
const FOLDERS = `protocol kernel memory machines interconnect actors files workloads analysis emulation verify explore
  inspector cli`.split(/\s+/);
const rankOf = (path) => FOLDERS.indexOf(path.split(/[\\/]/)[0]);

const imports = readdirSync(SRC, { recursive: true })
  .filter((file) => /\.tsx?$/.test(file) && rankOf(file) >= 0)
  .flatMap((file) =>
    [...readFileSync(join(SRC, file), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, to]) => ({ file, to })),
  );

it('imports only from the same folder or an earlier one', () => {
  const relative = imports.filter(({ to }) => to.startsWith('.'));
  expect(relative.length).toBeGreaterThan(500);
  expect(relative.filter(({ file, to }) => rankOf(normalize(join(dirname(file), to))) > rankOf(file))).toEqual([]);
});

it('keeps Node out of the first four folders', () => {
  expect(imports.filter(({ file, to }) => rankOf(file) < 4 && to.startsWith('node:'))).toEqual([]);
});
