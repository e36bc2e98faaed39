import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Group, Measure } from './sample.js';
import { lockloom, type Subject, script } from './sample.js';

/** lockloom 0.2.0. */
const RELEASE = 'ec1c2a1';
const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const PLAIN_RUNS = {
  'TPC-C, `compiled`': 'run --engine compiled --txns 10000',
  '`8N`, one thread': 'run 8N --engine compiled --txns 500 --threads 1',
};

const COMMANDS = {
  ...PLAIN_RUNS,
  'Contended YCSB': 'run --engine compiled --txns 6000 --workload ycsb --set ycsbSkew=0.9 --set retries=8',
  '`16C16L-16A64T`': 'run 16C16L-16A64T --engine compiled --txns 1000',
  'A sweep': 'sweep --vary channels=1,2,4 --vary slots=2,4,8,16 --seeds 2 --txns 2000',
  '`npm start`': 'run',
};

/** Builds the release from the clone's history, with the dependencies that are installed now. */
function buildRelease(scratch: string): string {
  const folder = join(scratch, 'release');
  mkdirSync(folder);
  execFileSync('tar', ['-x', '-C', folder], {
    input: execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: 2 ** 28 }),
  });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execFileSync(join(ROOT, 'node_modules/.bin/tsc'), ['-p', folder]);
  return folder;
}

/** Whole commands, from the start of Node to the end of the advice. `LOCKLOOM_RELEASE` may name a built checkout. */
export function againstRelease(scratch: string, commands: Record<string, string> = COMMANDS): Group {
  const released = pathToFileURL(
    resolve(process.env.LOCKLOOM_RELEASE ?? buildRelease(scratch), 'dist/cli/main.js'),
  ).href;
  const sameWorkload = (command: string): string =>
    command.includes('ycsb') ? command : `${command} --set tpccModel=1`;
  const argsOf = (command: string): string[] => [
    ...command.split(' '),
    ...(command.startsWith('sweep') ? ['--out', mkdtempSync(join(scratch, 'sweep-'))] : ['--json']),
  ];
  return {
    subjects: Object.values(commands).flatMap((command): Subject[] => [
      { name: `0.2.0 ${command}`, sample: () => script(released, argsOf(command)) },
      { name: command, sample: () => lockloom(argsOf(sameWorkload(command))) },
    ]),
    measures: Object.keys(commands).flatMap((name, n): Measure[] => [
      {
        name: `${name}: speed over 0.2.0`,
        unit: '×',
        of: (all) => all[2 * n].processSeconds / all[2 * n + 1].processSeconds,
      },
      {
        name: `${name}: the same without start and advice`,
        unit: '×',
        of: (all) => all[2 * n].seconds / all[2 * n + 1].seconds,
      },
      { name: `${name}: memory over 0.2.0`, unit: '×', of: (all) => all[2 * n + 1].megabytes / all[2 * n].megabytes },
    ]),
  };
}
