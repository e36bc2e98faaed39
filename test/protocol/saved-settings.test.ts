import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { givenSettings } from '../../src/cli/shared/settings-from-flags.js';
import { emulate, sweep } from '../../src/index.js';
import { idleWarnings } from '../../src/protocol/idle-settings.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { SETTING_NAMES, SETTINGS } from '../../src/protocol/settings.js';
import { fileWith, folderWith } from '../files/scratch.js';

// As if `messageBytes` were new, and 4 before.
vi.mock('../../src/protocol/settings.js', async (original) => {
  const module = await original();
  module.SETTINGS.messageBytes = module.SETTINGS.messageBytes.savedWithout(4);
  return module;
});

const SMALL = { design: '2N-1C1L-1A2T', workload: 'ycsb', txns: 2 };
const FIRST_RELEASE = JSON.parse(readFileSync(new URL('../release/0.1.0/run.json', import.meta.url), 'utf8'));
const fromFile = (content, flags = {}) =>
  givenSettings(undefined, { config: fileWith(JSON.stringify(content), 'config.json'), ...flags });

it('has every setting since 0.2.0 say what was saved without it', () => {
  const silent = SETTING_NAMES.filter((name) => SETTINGS[name].rules.savedWithout === undefined);
  // Those of 0.2.0, less the one above.
  expect(silent).toHaveLength(63);
});

it('gives a saved run the value from before a setting, and a written config the default', async () => {
  expect(resolveSettings(FIRST_RELEASE.config).messageBytes).toBe(4);
  expect(resolveSettings(await fromFile(FIRST_RELEASE)).messageBytes).toBe(4);
  expect(resolveSettings(await fromFile(FIRST_RELEASE, { set: ['messageBytes=9'] })).messageBytes).toBe(9);
  expect(resolveSettings(await fromFile({ slots: 2 })).messageBytes).toBe(8);
});

it('does not take a long config for a saved one', async () => {
  const long = Object.fromEntries(Object.entries(resolveSettings()).slice(1, 50));
  const given = await fromFile(long);
  expect(given.lockloom).toBeUndefined();
  expect(idleWarnings(given, [resolveSettings(given)])).toContain('backoffCycles has no effect without retries.');
});

it('knows a saved run by its mark, however much was cut from it', async () => {
  const { lockloom, config } = await emulate(SMALL, { engine: 'compiled' });
  const { nodes, warehouses, backoffCycles } = config;
  const given = await fromFile({ lockloom, config: { nodes, warehouses, backoffCycles } }, { set: ['nodes=4'] });
  expect(resolveSettings(given).warehouses).toBe(256);
  expect(idleWarnings(given, [resolveSettings(given)])).toEqual([]);
});

it('goes on with a sweep as it began, before there was a setting', async () => {
  const options = { vary: { slots: [1, 2] }, out: join(folderWith(), 'sweep'), threads: 1 };
  const settings = { ...SMALL, design: '2N-1C1L', txnAgents: 1 };
  const first = await sweep({ ...settings, messageBytes: 4 }, options);
  const path = join(options.out, 'sweep.json');
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  delete manifest.settings.messageBytes;
  writeFileSync(path, JSON.stringify(manifest));
  const warnings = [];
  expect(await sweep(settings, { ...options, onWarning: (text) => warnings.push(text) })).toEqual(first);
  expect(warnings).toContainEqual(expect.stringContaining('goes on with messageBytes=4'));
  await expect(sweep({ ...settings, messageBytes: 8 }, options)).rejects.toThrow('its messageBytes is 4, not 8');
});
