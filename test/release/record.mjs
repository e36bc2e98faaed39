// Writes 0.1.0/ from a built checkout of that release. Usage: node test/release/record.mjs CHECKOUT
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as surface from './surface.mjs';
import { usersMachines } from './user/machines.mjs';

const dist = resolve(process.argv[2], 'dist');
const load = (path) => import(pathToFileURL(join(dist, path)));
const lockloom = (...args) =>
  execFileSync(process.execPath, [join(dist, 'cli/main.js'), ...args], { encoding: 'utf8' });
const save = (name, lines) => fs.writeFileSync(name, `${lines.join('\n')}\n`);
const saveJson = (name, value) => save(name, [JSON.stringify(value, null, 2)]);

const version = lockloom('--version').trim();
if (version !== '0.1.0') throw new Error(`The pins come from 0.1.0, and this is ${version}.`);
const folder = fileURLToPath(new URL(version, import.meta.url));
fs.rmSync(folder, { recursive: true, force: true });
fs.mkdirSync(folder);
process.chdir(folder);

const library = await load('index.js');
const results = [];
for (const [name, settings] of Object.entries(surface.SETTINGS))
  results.push(JSON.stringify({ name, result: (await library.emulate(settings)).result }));
save('results.jsonl', results);
save('flags.txt', surface.flagsOf((await load('cli/program.js')).createProgram()));

const privateNames = fs
  .readdirSync(dist, { recursive: true })
  .filter((file) => /^(memory|machines).*\.d\.ts$/.test(file))
  .flatMap((file) => fs.readFileSync(join(dist, file), 'utf8').match(/(?<=private (readonly )?)\w+(?=;)/g) ?? []);
// The objects behind these ports have more methods than the ports' types declare.
const DECLARED = {
  clock: ['work'],
  input: ['accept'],
  search: ['start'],
  signals: ['raise'],
  tally: ['attemptEnded'],
  timers: ['start', 'stop'],
};
function isPublic(line) {
  const [port, member] = line.split(' ')[2].split('.');
  return !member || (DECLARED[port]?.includes(member) ?? !privateNames.includes(member));
}
save('machine-parts.txt', (await surface.machinePartsOf(library)).filter(isPublic));

fs.writeFileSync('run.json', lockloom(...surface.RUN));
lockloom('trace', 'generate', '--workload', 'ycsb', '--set', 'ycsbKeys=50', '--txns', '4', '--out', 'trace.csv');
const vectors = JSON.parse(lockloom(...surface.VECTORS, 'vectors.jsonl'));
const sweep = JSON.parse(lockloom(...surface.SWEEP, 'finished'));
saveJson('pins.json', {
  exports: { '.': surface.exportsOf(library), './testing': surface.exportsOf(await load('verify/testing.js')) },
  defaults: (await library.emulate()).config,
  events: await surface.eventsOf(library),
  swapped: (await library.emulate(surface.SWAPPED, { machines: usersMachines(library.machines) })).result,
  traceResult: JSON.parse(lockloom(...surface.TRACE_RUN)).result,
  traceStats: JSON.parse(lockloom(...surface.TRACE_STATS)),
  sweep,
  vectors: { ok: vectors.ok, sha256: createHash('sha256').update(fs.readFileSync('vectors.jsonl')).digest('hex') },
});
fs.rmSync('vectors.jsonl');
// It is large, and never read again.
fs.rmSync('finished/report.html');

// As a kill leaves a folder: no result files, two points saved and a third cut short.
const journal = 'points/shard-1-of-1.log';
const [blank, first, second, third] = fs.readFileSync(join('finished', journal), 'utf8').split('\n');
fs.mkdirSync('half-finished/points', { recursive: true });
fs.copyFileSync('finished/sweep.json', 'half-finished/sweep.json');
fs.writeFileSync(join('half-finished', journal), [blank, first, second, third.slice(0, 100)].join('\n'));
