import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, extname, isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type BuildFailure, build, type Loader, type Plugin, transform } from 'esbuild';
import { builtFile } from '../../actors/threads/built-file.js';
import { causeOf, unreadable } from '../../files/causes.js';
import { printable } from '../../files/printable.js';
import type { MachinesSource } from '../../machines/own-machines.js';
import { InputError } from '../../protocol/errors.js';

const LOADERS: Readonly<Record<string, Loader>> = { '.js': 'js', '.mjs': 'js', '.ts': 'ts', '.mts': 'ts' };

const OUR_ENTRIES: Readonly<Record<string, string>> = {
  lockloom: 'index.js',
  'lockloom/machines': 'machines/index.js',
  'lockloom/testing': 'verify/testing.js',
  xstate: 'machines/xstate.js',
  'xstate/actions': 'machines/xstate.js',
  'xstate/guards': 'machines/xstate.js',
};

const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

/** Wherever the file lies and whatever is installed beside it, it gets the very lockloom, xstate and rxjs that are running. */
function ourModule(name: string): string | undefined {
  if (Object.hasOwn(OUR_ENTRIES, name)) return builtFile(OUR_ENTRIES[name]);
  return /^(rxjs|xstate)(\/|$)/.test(name)
    ? pathToFileURL(createRequire(import.meta.url).resolve(name)).href
    : undefined;
}

/** Packages stay outside the bundle, and are named by their URLs or, for `require`, by their paths. */
const packages: Plugin = {
  name: 'packages',
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^[^.#]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || isAbsolute(path)) return undefined;
      if (isBuiltin(path) || path.startsWith('file:')) return { path, external: true };
      const outside = (url: string) => ({ path: kind === 'require-call' ? fileURLToPath(url) : url, external: true });
      const ours = ourModule(path);
      if (ours) return outside(ours);
      const found = await resolve(path, { kind, resolveDir, pluginData: true });
      const isPackage = found.errors.length === 0 && found.path.includes(`${sep}node_modules${sep}`);
      return isPackage ? outside(pathToFileURL(found.path).href) : undefined;
    });
  },
};

/** The source of Node's `require` for a file. */
const requireOf = (path: string): string =>
  `process.getBuiltinModule('node:module').createRequire(${JSON.stringify(path)})`;

/** The source of a file's `import.meta`. */
function metaOf(path: string): string {
  const url = JSON.stringify(pathToFileURL(path).href);
  const resolve = `(name) => new URL(/^(\\.|\\w+:)/.test(name) ? name : globalThis.${requireOf(path)}.resolve(name), ${url}).href`;
  return `{ url: ${url}, filename: ${JSON.stringify(path)}, dirname: ${JSON.stringify(dirname(path))}, resolve: ${resolve} }`;
}

/** Hashes the very bytes that go into the bundle, and lets each file know where it lies. */
function files(hashes: Map<string, string>): Plugin {
  return {
    name: 'files',
    setup({ onLoad }) {
      onLoad({ filter: /./ }, async ({ path }) => {
        const contents = readFileSync(path);
        hashes.set(path, sha256(contents));
        const loader = LOADERS[extname(path).replace('.c', '.')];
        const used = ['import.meta', '__filename', '__dirname'].filter((name) => contents.includes(name));
        if (!loader || used.length === 0) return { contents, loader: 'default' };
        const place = { __filename: JSON.stringify(path), __dirname: JSON.stringify(dirname(path)) };
        const define = { ...place, 'import.meta': 'lockloomImportMeta' };
        const { code } = await transform(contents, { loader, define, sourcefile: path });
        const meta = `const lockloomImportMeta = ${metaOf(path)};\n`;
        return { contents: used.includes('import.meta') ? code.replace(/^(#!.*\n)?/, () => meta) : code };
      });
    },
  };
}

function entryOf(path: string): string {
  let isFile: boolean;
  try {
    isFile = statSync(path).isFile();
  } catch (error) {
    throw unreadable(path, causeOf(error));
  }
  if (isFile && extname(path) in LOADERS) return realpathSync(path);
  throw unreadable(path, `machines come in a file that ends in ${Object.keys(LOADERS).join(', ')}`);
}

function refusal(path: string, { errors }: BuildFailure): InputError {
  const [{ text, location }] = errors;
  const where = location ? `${location.file}, line ${location.line}` : path;
  return new InputError(printable(`${where}: ${text}`));
}

/**
 * Joins a module and the files that it imports into one text of JavaScript, without running it. Every thread runs that
 * text, so a result matches its hash even if a file is edited meanwhile.
 */
export async function bundleMachines(path: string): Promise<MachinesSource> {
  const entry = entryOf(path);
  const hashes = new Map<string, string>();
  const { outputFiles } = await build({
    entryPoints: [entry],
    // Otherwise esbuild keeps the folder in which it was first loaded.
    absWorkingDir: process.cwd(),
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    mainFields: ['main'],
    conditions: [],
    target: `node${process.versions.node}`,
    logLevel: 'silent',
    plugins: [packages, files(hashes)],
  }).catch((error) => Promise.reject(error.errors?.length ? refusal(path, error) : error));
  const own = hashes.get(entry) as string;
  hashes.delete(entry);
  const imports = [...hashes].map(([file, hash]) => [relative(dirname(entry), file).replaceAll(sep, '/'), hash]).sort();
  const hash = imports.length === 0 ? own : sha256([own, ...imports.flat()].join('\n'));
  // What a CommonJS file requires from outside the bundle goes through esbuild's `__require`, which needs Node's.
  const { text } = outputFiles[0];
  const code = text.includes('__require(')
    ? text.replace(/^(#!.*\n)?/, () => `const require = ${requireOf(entry)};\n`)
    : text;
  return { path, hash, imports: imports.map(([file]) => file), code };
}
