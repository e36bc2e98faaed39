// Writes a release's folder from a built checkout of it. Usage: node test/release/record.mjs CHECKOUT
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as cases from './cases-0.2.mjs';
import * as surface from './surface.mjs';
import { usersMachines } from './user/machines.mjs';

const dist = resolve(process.argv[2], 'dist');
const load = (path) => import(pathToFileURL(join(dist, path)));
const lockloom = (...args) =>
  execFileSync(process.execPath, [join(dist, 'cli/main.js'), ...args], { encoding: 'utf8' });
const save = (name, lines) => fs.writeFileSync(name, `${lines.join('\n')}\n`);
const saveJson = (name, value) => save(name, [JSON.stringify(value, null, 2)]);

const version = lockloom('--version').trim();
const record = { '0.1.0': recordFirst, '0.2.0': recordSecond }[version];
if (!record) throw new Error(`Nothing says what to pin of ${version}.`);
const folder = fileURLToPath(new URL(version, import.meta.url));
fs.rmSync(folder, { recursive: true, force: true });
fs.mkdirSync(folder);
process.chdir(folder);

const library = await load('index.js');
save('flags.txt', surface.flagsOf((await load('cli/program.js')).createProgram()));
await record();

/** As a kill leaves a folder: no result files, two points saved and a third cut short. */
function saveHalfOf(sweep) {
  const journal = 'points/shard-1-of-1.log';
  const [blank, first, second, third] = fs.readFileSync(join(sweep, journal), 'utf8').split('\n');
  fs.mkdirSync('half-finished/points', { recursive: true });
  fs.copyFileSync(join(sweep, 'sweep.json'), 'half-finished/sweep.json');
  fs.writeFileSync(join('half-finished', journal), [blank, first, second, third.slice(0, 100)].join('\n'));
}

async function recordFirst() {
  const results = [];
  for (const [name, settings] of Object.entries(surface.SETTINGS))
    results.push(JSON.stringify({ name, result: (await library.emulate(settings)).result }));
  save('results.jsonl', results);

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
    if (line.split(' ')[1] === 'states') return false;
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

  saveHalfOf('finished');
}

/** The fields that events of each kind have in any pinned run. Those that show a machine's insides are left out. */
async function eventFields() {
  const { EVENT_KINDS } = await load('protocol/observed.js');
  const kinds = EVENT_KINDS.filter((kind) => kind !== 'transition' && kind !== 'sample');
  const fields = Object.fromEntries(kinds.map((kind) => [kind, new Set()]));
  const next = (event) =>
    JSON.stringify(event, (key, value) => {
      if (/^\D/.test(key)) fields[event.kind].add(key);
      return value;
    });
  for (const settings of Object.values(cases.RUNS)) await library.emulate(settings, { observers: [{ kinds, next }] });
  return Object.fromEntries(kinds.map((kind) => [kind, [...fields[kind]].sort()]));
}

/** The objects behind the ports have more members than the ports' types declare. */
async function declaredMachineParts(machines) {
  const declarations = fs
    .readdirSync(dist, { recursive: true })
    .filter((file) => /^(protocol|memory|machines).*\.d\.ts$/.test(file))
    .map((file) => fs.readFileSync(join(dist, file), 'utf8'));
  const declared = new Set(declarations.join('').match(/(?<=^ +(readonly |get )?)\w+(?=\??[(:])/gm));
  return (await surface.machinePartsOf({ ...library, machines }, surface.EVERY_UNIT)).filter((line) => {
    const [, member] = line.split(' ')[2].split('.');
    return !member || declared.has(member);
  });
}

/** A program that names every export of the entry points, the types too. */
function exportedNames(entries) {
  return Object.entries(entries).flatMap(([entry, file], n) => {
    const text = fs.readFileSync(join(dist, `${file}.d.ts`), 'utf8');
    const lists = [...text.matchAll(/^export (?:type )?\{([^}]*)\}|^export declare function (\w+)/gm)];
    const names = lists.flatMap(([, list, name]) => (list ?? name).match(/\w+(?=\s*(,|$))/g));
    return names.map((name) => `export type { ${name} as ${name}${n} } from '${entry}';`);
  });
}

/** The ports of a Lock Agent in RTL, each with the widths that `verify --rtl` takes, read from its refusals. */
async function rtlPorts() {
  const { requirePorts, USUAL_WIDTHS } = await load('verify/rtl/ports.js');
  const shape = { policy: 'wait-die', queueOrder: 'bypass', tableEntries: 65536, ...USUAL_WIDTHS };
  const refusalOf = (ports) => {
    try {
      requirePorts('top', ports, shape);
    } catch ({ message }) {
      return message;
    }
  };
  const missing = [...refusalOf([]).matchAll(/The (\w+) (\w+) is missing/g)];
  const ports = missing.map(([, direction, name]) => ({ name, direction, bits: 1000 }));
  const widths = [...refusalOf(ports).matchAll(/needs (\d+)(?: to (\d+))?/g)];
  const example = fs.readFileSync(join(dist, '../examples/rtl/lock_agent.sv'), 'utf8');
  return {
    shape,
    ports: widths.map(([, least, most = least], n) => ({ ...ports[n], bits: [Number(least), Number(most)] })),
    declarations: example.match(/(?<=^ +)(parameter int \w+|localparam logic [^;]*)/gm),
  };
}

async function recordSecond() {
  const entries = { lockloom: 'index', 'lockloom/machines': 'machines/index', 'lockloom/testing': 'verify/testing' };
  const exports = {};
  for (const [entry, file] of Object.entries(entries)) exports[entry] = surface.exportsOf(await load(`${file}.js`));
  save('exported-names.ts', exportedNames(entries));
  save('machine-parts.txt', await declaredMachineParts((await load('machines/index.js')).machines));

  const fields = await eventFields();
  const runs = [];
  for (const [name, settings] of Object.entries(cases.RUNS))
    runs.push(JSON.stringify({ name, ...(await surface.streamOf(library, settings, fields)) }));
  save('runs.jsonl', runs);

  fs.copyFileSync('../user/module.ts', 'module.ts');
  const withModule = [];
  for (const [name, settings] of Object.entries(cases.WITH_MODULE))
    withModule.push(
      JSON.stringify({ name, result: (await library.emulate(settings, { machines: 'module.ts' })).result }),
    );
  save('with-module.jsonl', withModule);

  lockloom('trace', 'generate', '--set', 'warehouses=1', '--txns', '4', '--out', 'trace.csv');
  fs.mkdirSync('runs');
  for (const [name, { made, flags }] of Object.entries(cases.SAVED_RUNS))
    fs.writeFileSync(`runs/${name}.json`, lockloom(...cases.savingRun(`runs/${name}.jsonl`), ...made, ...flags));
  fs.rmSync('module.ts');

  const sweeps = {};
  for (const [name, args] of Object.entries(cases.SWEEPS)) {
    sweeps[name] = JSON.parse(lockloom(...args, name));
    fs.rmSync(join(name, 'report.html'));
  }
  saveHalfOf('clusters');
  saveJson('pins.json', { exports, eventFields: fields, rtl: await rtlPorts(), sweeps });
}
