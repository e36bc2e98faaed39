import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import * as library from '../../src/index.js';
import { linesOf, PINS, released } from './released.js';
import { exportsOf, flagsOf, machinePartsOf } from './surface.mjs';

const lostLines = (file, now) => linesOf(released(file)).filter((line) => !now.includes(line));

it('has the released exports, at both entry points of the built package', async () => {
  const entries = { '.': await import('lockloom'), './testing': await import('lockloom/testing') };
  for (const [name, module] of Object.entries(entries)) expect(exportsOf(module)).toMatchObject(PINS.exports[name]);
});

it('compiles a program that was written against the released types', () => {
  const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
  const tsc = [path('../../node_modules/typescript/bin/tsc'), '-p', path('user')];
  const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});

it('has every released command and flag', () => {
  expect(lostLines('flags.txt', flagsOf(createProgram()))).toEqual([]);
});

it('gives each machine its released ports, and keeps the names of its guards and actions', async () => {
  // These two flags were false wherever a stage now runs: the CPU baseline has machines of its own.
  const needed = (line) => !/timing\.(oneRequestAtATime|waitsForItself)$/.test(line);
  expect(lostLines('machine-parts.txt', await machinePartsOf(library)).filter(needed)).toEqual([]);
});
