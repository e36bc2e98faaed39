import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { causeOf, unreadable } from '../../files/causes.js';
import { openOutput } from '../../files/output-file.js';
import { VERSION } from '../../files/version.js';
import { valuesBefore } from '../../protocol/saved-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { PoolOptions } from '../pool.js';
import { dimensionOf } from '../space.js';
import type { Definition, Plan } from './plan.js';
import type { TraceFingerprints } from './trace-fingerprints.js';

const FORMAT = 1;
export const MANIFEST_NAME = 'sweep.json';

const SCHEMA = z.object({
  format: z.literal(FORMAT),
  /** The version that began the sweep: another may emulate differently. */
  lockloom: z.string(),
  vary: z.array(z.object({ key: z.string(), values: z.array(z.unknown()) })),
  seeds: z.number(),
  settings: z.record(z.string(), z.unknown()),
  traces: z.record(z.string(), z.string()),
  /** With a user's machines: the hash of each module by its path, and whether their runs are checked. */
  machines: z.record(z.string(), z.string()).optional(),
  checked: z.boolean().optional(),
});

/** What `sweep.json` holds. It is the same for all shards of a sweep, wherever they run. */
export type Manifest = z.infer<typeof SCHEMA>;

export function manifestOf(
  { base, space, seeds }: Plan,
  { hashes }: TraceFingerprints,
  { modules = new Map(), check = true }: Pick<PoolOptions, 'modules' | 'check'> = {},
): Manifest {
  const vary = space.map(({ key, choices }) => ({ key, values: choices.map(({ value }) => value) }));
  const machines = Object.fromEntries([...modules].map(([path, { hash }]) => [path, hash]));
  return {
    format: FORMAT,
    lockloom: VERSION,
    vary,
    seeds,
    settings: base,
    traces: hashes,
    ...(modules.size > 0 && { machines, checked: check }),
  };
}

export function definitionOf({ settings, vary, seeds }: Manifest): Definition {
  return {
    given: { ...valuesBefore(settings), ...(settings as Partial<Settings>) },
    space: vary.map(({ key, values }) => dimensionOf(key, values)),
    seeds,
  };
}

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, MANIFEST_NAME);
  if (!existsSync(path)) return undefined;
  let content: { format?: unknown } | null;
  try {
    content = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    throw unreadable(path, error instanceof SyntaxError ? 'it is not JSON' : causeOf(error));
  }
  if (typeof content?.format === 'number' && content.format !== FORMAT) {
    throw unreadable(path, `it has format ${content.format}, and this version of lockloom reads format ${FORMAT}`);
  }
  const { data } = SCHEMA.safeParse(content);
  if (!data) throw unreadable(path, 'it does not describe a sweep');
  return data;
}

export function writeManifest(folder: string, manifest: Manifest): void {
  const file = openOutput(join(folder, MANIFEST_NAME));
  file.write(`${JSON.stringify(manifest, null, 2)}\n`);
  file.commit();
}
