import { readFile } from 'node:fs/promises';
import { parse } from 'yaml';
import type { SettingsInput } from '../protocol/resolve-settings.js';

export async function readConfig(path: string): Promise<SettingsInput> {
  return parse(await readFile(path, 'utf8'));
}
