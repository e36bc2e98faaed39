import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeEach, expect, vi } from 'vitest';

export const EXAMPLE = fileURLToPath(new URL('../../examples/rtl/lock_agent.sv', import.meta.url));

/** The example with each text replaced by the one after it. A text that is not there exactly once fails the test. */
export function edited(...edits: string[]): string {
  let source = readFileSync(EXAMPLE, 'utf8');
  for (let n = 0; n < edits.length; n += 2) {
    expect(source.split(edits[n]).length - 1, edits[n]).toBe(1);
    source = source.replace(edits[n], () => edits[n + 1]);
  }
  return source;
}

export const adding = (code: string): string[] => ['endmodule', `${code}\nendmodule`];

/** Skips the tests around it where Verilator is missing, except in CI. */
export function needVerilator(): void {
  const isMissing = spawnSync('verilator', ['--version']).status !== 0;
  beforeEach(({ skip, task }) => {
    if (!isMissing) return;
    const cause = 'Verilator is not installed (apt-get install verilator g++).';
    if (process.env.CI) throw new Error(cause);
    process.stderr.write(`Skipped "${task.name}": ${cause}\n`);
    skip();
  });
}

/** Gives a function that writes files into a new folder. Builds go to a cache of the test file's own, unless one is set. */
export function useFolders(): (files?: Record<string, string | Buffer>) => string {
  const root = mkdtempSync(join(tmpdir(), 'lockloom-rtl-'));
  vi.stubEnv('LOCKLOOM_CACHE', process.env.LOCKLOOM_CACHE || join(root, 'the cache'));
  afterAll(() => {
    vi.unstubAllEnvs();
    rmSync(root, { recursive: true, force: true });
  });
  return (files = {}) => {
    const folder = mkdtempSync(join(root, 'files-'));
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return folder;
  };
}
