import { readFileSync } from 'node:fs';
import { minVersion, satisfies } from 'semver';
import { expect, it } from 'vitest';
import { lockloom } from '../support/command.js';

const read = (name) => readFileSync(new URL(`../../${name}`, import.meta.url), 'utf8');
const { version, engines } = JSON.parse(read('package.json'));

function onNode(value) {
  const script = `Object.defineProperty(process.versions, 'node', { value: '${value}' })`;
  return lockloom(['--version'], { nodeFlags: ['--import', `data:text/javascript,${script}`] });
}

it.each(['18.20.4', '20.18.3', '21.7.3', '22.11.0'])('gives Node %s one line', async (node) => {
  const stderr = `lockloom needs Node 20.19+ or 22.12+, and this is ${node}.\n`;
  expect(await onNode(node)).toEqual({ status: 1, stdout: '', stderr });
});

it.each(['20.19.0', '22.12.0', '24.0.0'])('runs on Node %s', async (node) => {
  expect(await onNode(node)).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

it('has a floor that every dependency accepts', () => {
  const packages = Object.entries<{ optional?; engines? }>(JSON.parse(read('package-lock.json')).packages);
  for (const floor of engines.node.split('||').map((range) => minVersion(range))) {
    const refusing = packages.filter(([, it]) => !it.optional && !satisfies(floor, it.engines?.node ?? '*'));
    expect(
      refusing.map(([name]) => name),
      floor.version,
    ).toEqual([]);
  }
});

it('asks for the very XState that is tested, since the xstate engine replaces some of its insides', () => {
  expect(JSON.parse(read('package.json')).dependencies.xstate).toBe(
    JSON.parse(read('node_modules/xstate/package.json')).version,
  );
});
