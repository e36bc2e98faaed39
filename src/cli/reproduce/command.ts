import type { Command } from 'commander';
import { addEmulationOptions, type EmulationFlags, repeated, wholeNumber } from '../shared/options.js';

export interface ReproduceFlags extends EmulationFlags {
  out?: string;
  only?: string[];
  all?: boolean;
  seeds: number;
}

/** Some figures take four times as many seeds, and must stay below 1,001, where the seeds used for fitting begin. */
const MOST_SEEDS = 250;

export function addReproduceCommand(program: Command): Command {
  const command = program.command('reproduce').description("compare the paper's figures with emulated ones");
  return addEmulationOptions(command, 'compiled')
    .option('--out <dir>', 'also write reproduction.html with charts, and the table as .csv, .json and .md')
    .option('--all', "add the CPU baseline's measurements on 32 to 128 nodes, which take minutes")
    .option('--json', 'print the result as JSON')
    .option('--only <text>', 'run only the rows whose id, name or section contains this (repeatable)', repeated)
    .option(
      '--seeds <n>',
      'seeds for each figure; noisy ones take more, and long ones fewer',
      wholeNumber(1, MOST_SEEDS),
      5,
    );
}
