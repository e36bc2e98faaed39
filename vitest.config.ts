import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { normalizePath, type Plugin } from 'vite';
import { defineConfig } from 'vitest/config';
import { NODE_FLAGS } from './test/support/node-flags.js';

const ROOT = normalizePath(fileURLToPath(new URL('.', import.meta.url)));
const [SRC, DIST] = [`${ROOT}src/`, `${ROOT}dist/`];

/** Gives the tests the built file in place of its source. Node runs that much faster than what Vitest makes of it. */
const builtFiles: Plugin = {
  name: 'built-files',
  enforce: 'pre',
  async resolveId(name, importer) {
    const source = (await this.resolve(name, importer))?.id;
    if (!source?.startsWith(SRC)) return undefined;
    const built = DIST + source.slice(SRC.length).replace(/\.ts$/, '.js');
    return existsSync(built) ? built : undefined;
  },
};

/** What starts many commands, threads, compilers or browsers. */
const SLOW = [
  'test/{cli,emulation,inspector,verify}/**',
  'test/explore/{paper,sweep}/**',
  'test/**/{advice,files,manual,nodes,own-links,own-machines,pool,postgresql,properties,run-ahead,same-result}.test.ts',
];

/** These replace a module, so each needs a process of its own, and the source. */
const MOCKING = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
  .map((file) => normalizePath(join('test', file)))
  .filter((file) => file.endsWith('.test.ts') && readFileSync(join(ROOT, file), 'utf8').includes('vi.mock('));

const COMMON = {
  // The commands under test inherit the environment, and this would add a stack trace to their messages.
  env: { LOCKLOOM_DEBUG: '' },
  execArgv: NODE_FLAGS,
  server: { deps: { external: [DIST] } },
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

// The npm scripts build first, and so give `--mode built`, or `--mode quick` to leave the slow files out too.
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    projects: [
      {
        plugins: mode === 'built' || mode === 'quick' ? [builtFiles] : [],
        test: {
          ...COMMON,
          // One file after another runs in the same process, with its modules and what the JIT has made of them.
          name: 'shared',
          isolate: false,
          include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
          exclude: [...MOCKING, ...(mode === 'quick' ? SLOW : [])],
        },
      },
      { test: { ...COMMON, name: 'alone', include: MOCKING } },
    ],
  },
}));
