import { readdirSync, readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { resolve as absolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildFailure, build, type Plugin, transform } from 'esbuild';
import { builtFile } from '../../actors/threads/built-file.js';
import { printable } from '../../files/printable.js';
import type { MachinesSource } from '../../machines/own-machines.js';
import { InputError } from '../../protocol/errors.js';
import type { CarriedRun } from './worker.js';

const OWN_MODULE = 'own-module';
const NODE_GLOBALS = ['process', 'Buffer', 'global', 'setImmediate', '__dirname', '__filename'];

function needsNode({ path }: MachinesSource, what: string): InputError {
  return new InputError(
    `${printable(path)} needs Node, since it ${what}, and the file runs in a browser. Take that out, or serve the inspector without --out.`,
  );
}

/** Refuses a module that uses a global of Node. One that tests the global with `typeof` is assumed to work without it. */
async function refuseNodeGlobals(source: MachinesSource): Promise<void> {
  const define = Object.fromEntries(NODE_GLOBALS.map((name) => [name, `ofNode$${name}`]));
  const { code } = await transform(source.code, { define });
  const used = NODE_GLOBALS.find((name) => code.includes(define[name]) && !code.includes(`typeof ${define[name]}`));
  if (used) throw needsNode(source, `uses ${used}`);
}

/** The inspector and the compiled engine know guards and actions by the names of their functions. */
async function withNames(code: string): Promise<string> {
  return (await transform(code, { keepNames: true })).code;
}

function modules(source: MachinesSource | undefined): Plugin {
  return {
    name: 'modules',
    setup({ onResolve, onLoad, resolve }) {
      onResolve({ filter: /^[^.]/ }, ({ path, importer, kind, resolveDir }) => {
        if (path === OWN_MODULE) return { path, namespace: OWN_MODULE };
        if (isBuiltin(path) && importer === OWN_MODULE) return { errors: [{ text: `imports ${printable(path)}` }] };
        if (path === builtFile('index.js')) return { errors: [{ text: 'imports lockloom, not lockloom/machines' }] };
        if (path === 'csv-parse/sync') return resolve('csv-parse/browser/esm/sync', { kind, resolveDir });
        // A user's module has been given the RxJS that Node loads, and the emulator must have the same.
        if (path === 'rxjs') return { path: createRequire(import.meta.url).resolve(path) };
        return path.startsWith('file:') ? { path: fileURLToPath(path) } : undefined;
      });
      onLoad({ filter: /./, namespace: OWN_MODULE }, async () => ({
        contents: await withNames(source?.code ?? ''),
        resolveDir: '.',
      }));
      onLoad({ filter: /node_modules[\\/]xstate[\\/]/ }, async ({ path }) => ({
        contents: await withNames(readFileSync(path, 'utf8')),
      }));
    },
  };
}

/** The name, the version and the licence of the package in this folder. */
function licenceOf(folder: string): string {
  const {
    name,
    version,
    license = 'no licence named',
  } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)(\.\w+)?$/i.test(file));
  return [
    `## ${name} - ${version} (${license})`,
    ...files.map((file) => readFileSync(join(folder, file), 'utf8')),
  ].join('\n\n');
}

/** The emulator, the run and the user's module as one script for a browser, with the licences of the packages in it. */
export async function workerScript(
  run: CarriedRun,
  source: MachinesSource | undefined,
): Promise<{ script: string; licences: string[] }> {
  if (source) await refuseNodeGlobals(source);
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: `import { answerQuestions } from ${JSON.stringify(builtFile('inspector/file/worker.js'))};
        answerQuestions(JSON.parse(${JSON.stringify(JSON.stringify(run))}), ${source && `import('${OWN_MODULE}')`});`,
      resolveDir: '.',
    },
    bundle: true,
    write: false,
    minify: true,
    metafile: true,
    absWorkingDir: process.cwd(),
    // A page from disk cannot start a module as a worker, and a user's module may await at its top level.
    format: 'esm',
    banner: { js: '"use strict";(async()=>{' },
    footer: { js: '})()' },
    define: { 'import.meta': '{}' },
    logLevel: 'silent',
    plugins: [modules(source)],
  }).catch((error: BuildFailure) => {
    if (!source || !error.errors?.length) throw error;
    const [{ text, location, pluginName }] = error.errors;
    throw needsNode(source, pluginName ? text : printable(`imports ${location?.file} (${text})`));
  });
  const ours = fileURLToPath(builtFile('..'));
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const folders = new Set([ours, ...packages].map((folder) => absolute(folder)));
  return { script: outputFiles[0].text, licences: [...folders].map(licenceOf) };
}
