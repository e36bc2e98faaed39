import { type Command, InvalidArgumentError } from 'commander';
import { addCheckOptions, addEmulationOptions, type EmulationFlags, repeated, wholeNumber } from '../shared/options.js';

export interface SweepFlags extends EmulationFlags {
  vary?: string[];
  seeds: number;
  out: string;
  allowUnfit?: boolean;
  shard?: { index: number; count: number };
}

function shard(text: string): SweepFlags['shard'] {
  const [, index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  if (!index) throw new InvalidArgumentError('Write it as K/N, such as 2/8.');
  return { index: Number(index), count: Number(count) };
}

export function addSweepCommand(program: Command): Command {
  const command = program
    .command('sweep')
    .description('emulate every combination of some settings; write CSV, JSON Lines and an HTML report')
    .argument('[design]', 'the design to start from (default: 4C4L-4A8T)')
    .option(
      '--vary <key=a,b>',
      'values of a setting or of `design`: a list, or a range such as 1..8, 0..1+0.25 or 1K..64Kx2 (repeatable)',
      repeated,
    )
    .option('--seeds <n>', 'seeds for each combination', wholeNumber(1, 100_000), 1)
    .requiredOption('--out <dir>', 'the folder for the results; run the same command again to resume')
    .option('--allow-unfit', 'also rank designs that do not fit the FPGA, a U55C')
    .option('--shard <k/n>', 'run only the k-th of n parts; `report` merges them', shard);
  return addCheckOptions(addEmulationOptions(command, 'compiled')).option('--json', 'print the summary as JSON');
}
