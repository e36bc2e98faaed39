import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { printable } from '../../files/printable.js';
import { RunError } from '../../protocol/errors.js';
import { repeatableTraces } from '../repeatable-traces.js';
import type { Plan } from './plan.js';

const CHUNK_BYTES = 2 ** 20;

export interface TraceFingerprints {
  /** The SHA-256 of each trace file, by its path. */
  readonly hashes: Readonly<Record<string, string>>;
  /** Throws if a file has been written to since it was hashed. */
  checkUnchanged(): void;
}

export function tracePathsOf({ points }: Plan): string[] {
  return [...new Set(points.flatMap(({ settings }) => settings.trace))];
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.size} ${stats?.mtimeMs}`;
}

export async function traceFingerprints(plan: Plan, signal?: AbortSignal): Promise<TraceFingerprints> {
  const files = await repeatableTraces(tracePathsOf(plan));
  const stamps = files.map(({ path }) => stampOf(path));
  const hashes: [string, string][] = [];
  for (const file of files) {
    const hash = createHash('sha256');
    for await (const chunk of file.chunks(CHUNK_BYTES)) {
      hash.update(chunk);
      signal?.throwIfAborted();
    }
    hashes.push([file.path, hash.digest('hex')]);
  }
  return {
    hashes: Object.fromEntries(hashes),
    checkUnchanged() {
      const changed = files.find(({ path }, n) => stampOf(path) !== stamps[n]);
      if (changed) throw new RunError(`The trace ${printable(changed.path)} changed while the sweep was running.`);
    },
  };
}
