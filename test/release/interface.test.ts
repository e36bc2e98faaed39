import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import { machines } from '../../src/machines/index.js';
import { requirePorts } from '../../src/verify/rtl/ports.js';
import { library, linesOf, PINS, PINS_0_2, released } from './released.js';
import { EVERY_UNIT, exportsOf, flagsOf, machinePartsOf } from './surface.mjs';

const lostLines = (file, version, now) => linesOf(released(file, version)).filter((line) => !now.includes(line));

it('has the released exports, at each entry point of the built package', async () => {
  const entries = { '.': await import('lockloom'), './testing': await import('lockloom/testing') };
  for (const [name, module] of Object.entries(entries)) expect(exportsOf(module)).toMatchObject(PINS.exports[name]);
  for (const [entry, exports] of Object.entries<object>(PINS_0_2.exports))
    expect(exportsOf(await import(entry))).toMatchObject(exports);
});

it('compiles the programs that were written against the released types', () => {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  const tsc = [path('../../node_modules/typescript/bin/tsc'), '-p', path('user')];
  const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});

it.each(['0.1.0', '0.2.0'])('has every command and flag of %s', (version) => {
  expect(lostLines('flags.txt', version, flagsOf(createProgram()))).toEqual([]);
});

it('gives each machine its released ports, and keeps the names of its guards, actions and states', async () => {
  // These two flags were false wherever a stage now runs: the CPU baseline has machines of its own.
  const needed = (line) => !/timing\.(oneRequestAtATime|waitsForItself)$/.test(line);
  expect(lostLines('machine-parts.txt', '0.1.0', await machinePartsOf(library)).filter(needed)).toEqual([]);
  expect(lostLines('machine-parts.txt', '0.2.0', await machinePartsOf({ ...library, machines }, EVERY_UNIT))).toEqual(
    [],
  );
});

it('takes a Lock Agent in RTL with the released ports, at their least and greatest widths', () => {
  const { shape, ports } = PINS_0_2.rtl;
  for (const end of [0, 1]) {
    const design = ports.map((port) => ({ ...port, bits: port.bits[end] }));
    expect(() => requirePorts('top', design, shape)).not.toThrow();
    const ageless = design.filter(({ name }) => name !== 'req_age');
    expect(() => requirePorts('top', ageless, { ...shape, policy: 'wait' })).not.toThrow();
  }
});

// The tests of `verify --rtl` hold the test bench to this example.
it('keeps the parameters and the codes of kinds and modes in the RTL example', () => {
  const example = readFileSync(new URL('../../examples/rtl/lock_agent.sv', import.meta.url), 'utf8');
  expect(PINS_0_2.rtl.declarations.filter((text) => !example.includes(text))).toEqual([]);
});
