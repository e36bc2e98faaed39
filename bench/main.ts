import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { usableCores } from '../dist/actors/threads/cores.js';
import { wholeNumber } from '../dist/cli/shared/options.js';
import { GROUPS } from './groups.js';
import { type Group, type Measure, median, type Sample } from './sample.js';

const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
const table = (head: readonly string[], rows: readonly string[]): string =>
  [line(head), line(head.map(() => '---')), ...rows].join('\n');
const figure = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en-US');

/** Every second round goes backwards, so that no subject always runs first. */
function sampleRounds({ subjects }: Group, rounds: number): Sample[][] {
  return Array.from({ length: rounds }, (_, round) => {
    const inTurn = <T>(items: readonly T[]): readonly T[] => (round % 2 === 0 ? items : items.toReversed());
    const samples = inTurn(subjects).map(({ name, sample }) => {
      process.stderr.write(`round ${round + 1} of ${rounds}: ${name}: `);
      const taken = sample();
      console.error(`${figure(taken.seconds)} s, ${figure(taken.megabytes)} MB`);
      return taken;
    });
    return [...inTurn(samples)];
  });
}

function measureRow({ name, unit, of }: Measure, rounds: readonly Sample[][]): string {
  const values = rounds.map(of);
  return line([name, figure(median(values)) + unit, `${figure(Math.min(...values))}–${figure(Math.max(...values))}`]);
}

function bench(names: readonly string[], { rounds }: { rounds: number }): void {
  const scratch = mkdtempSync(join(tmpdir(), 'lockloom-bench-'));
  const measures: string[] = [];
  try {
    for (const name of names.length > 0 ? names : Object.keys(GROUPS)) {
      const group = GROUPS[name](scratch);
      const samples = sampleRounds(group, rounds);
      measures.push(...group.measures.map((measure) => measureRow(measure, samples)));
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
  console.log(`${usableCores()} cores of ${cpus()[0].model}, Node ${process.version}, medians of ${rounds} rounds.\n`);
  console.log(table(['Measure', 'Median', 'Range'], measures));
}

new Command('npm run bench --')
  .addArgument(new Argument('[groups...]', 'what to measure (default: all)').choices(Object.keys(GROUPS)))
  .option('--rounds <n>', 'how often each command runs', wholeNumber(1, 99), 3)
  .action(bench)
  .parse();
