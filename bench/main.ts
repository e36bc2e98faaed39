import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { wholeNumber } from '../dist/cli/shared/options.js';
import { GROUPS, type Group, type Measure } from './groups.js';
import { median, type Sample } from './sample.js';

const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
const table = (head: readonly string[], rows: readonly string[]): string =>
  [line(head), line(head.map(() => '---')), ...rows].join('\n');
const figure = (value: number): string => (value === 0 ? '' : Number(value.toPrecision(3)).toLocaleString('en-US'));

/** Every second round goes backwards, so that no subject always runs first. */
function sampleRounds({ subjects }: Group, rounds: number): Sample[][] {
  return Array.from({ length: rounds }, (_, round) => {
    const inTurn = <T>(items: readonly T[]): readonly T[] => (round % 2 === 0 ? items : items.toReversed());
    const samples = inTurn(subjects).map(({ name, sample }) => {
      console.error(`round ${round + 1} of ${rounds}: ${name}`);
      return sample();
    });
    return [...inTurn(samples)];
  });
}

function subjectRow(name: string, samples: readonly Sample[]): string {
  const of = (read: (sample: Sample) => number): string => figure(median(samples.map(read)));
  const rate = (count: 'cycles' | 'events' | 'txns'): string => of((sample) => sample[count] / sample.seconds);
  return line([name, of((s) => s.seconds), rate('cycles'), rate('events'), rate('txns'), of((s) => s.megabytes)]);
}

function measureRow({ name, unit, better, must, aim, of }: Measure, rounds: readonly Sample[][]): string {
  const values = rounds.map(of);
  const value = median(values);
  const verdict = (bound: number | undefined): string => {
    if (bound === undefined) return '';
    const met = better === 'higher' ? value >= bound : value <= bound;
    return `${better === 'higher' ? '≥' : '≤'} ${bound}${unit}: ${met ? 'met' : 'missed'}`;
  };
  const range = `${figure(Math.min(...values))}–${figure(Math.max(...values))}`;
  return line([name, figure(value) + unit, range, verdict(must), verdict(aim)]);
}

function bench(names: readonly string[], { rounds }: { rounds: number }): void {
  const scratch = mkdtempSync(join(tmpdir(), 'lockloom-bench-'));
  const subjects: string[] = [];
  const measures: string[] = [];
  try {
    for (const name of names.length > 0 ? names : Object.keys(GROUPS)) {
      const group = GROUPS[name](scratch);
      const samples = sampleRounds(group, rounds);
      subjects.push(
        ...group.subjects.map((it, n) =>
          subjectRow(
            it.name,
            samples.map((round) => round[n]),
          ),
        ),
      );
      measures.push(...group.measures.map((measure) => measureRow(measure, samples)));
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
  console.log(
    `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, medians of ${rounds} rounds.\n`,
  );
  console.log(`${table(['Measure', 'Median', 'Range', 'Must', 'Aim'], measures)}\n`);
  console.log(table(['Command', 'Seconds', 'Cycles/s', 'Events/s', 'Txn/s', 'Peak MB'], subjects));
}

new Command('npm run bench --')
  .addArgument(new Argument('[groups...]', 'what to measure (default: all)').choices(Object.keys(GROUPS)))
  .option('--rounds <n>', 'how often each command runs', wholeNumber(1, 99), 3)
  .action(bench)
  .parse();
