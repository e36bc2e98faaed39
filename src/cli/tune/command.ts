import { type Command, InvalidArgumentError, Option } from 'commander';
import { addCheckOptions, addEmulationOptions, type EmulationFlags, repeated, wholeNumber } from '../shared/options.js';

export interface TuneFlags extends EmulationFlags {
  maxCrossbar?: number;
  maxLuts?: number;
  allowUnfit?: boolean;
  maxTableBits?: number;
  maxAbortRate: number;
  against: 'crossbar' | 'luts' | 'bits';
  vary?: string[];
  seeds: number;
  effort: number;
}

const BIT_UNITS: Readonly<Record<string, number>> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

function share(text: string): number {
  const [, digits, percent] = /^\s*(\d*\.?\d+)\s*(%?)\s*$/.exec(text) ?? [];
  const value = Number(digits) / (percent ? 100 : 1);
  if (percent || value <= 1) return value;
  throw new InvalidArgumentError('Write it as a percentage such as 2%, or as a share from 0 to 1.');
}

function bits(text: string): number {
  const [, digits, unit] = /^\s*(\d*\.?\d+(?:e\d+)?)\s*([kmg]?)(?:bits?)?\s*$/i.exec(text) ?? [];
  if (digits === undefined) throw new InvalidArgumentError('Write it as a number of bits, such as 8000000 or 8Mbit.');
  return Number(digits) * BIT_UNITS[unit.toLowerCase()];
}

function factor(text: string): number {
  const value = Number(text);
  if (value >= 0.01 && value <= 100) return value;
  throw new InvalidArgumentError('It must be a number from 0.01 to 100.');
}

export function addTuneCommand(program: Command): Command {
  const command = program
    .command('tune')
    .description('find the best designs and variants for a workload within a budget')
    .argument('[design]', 'a design, or a half such as 2C2L, to keep fixed; whatever --set gives stays fixed too')
    .option('--max-crossbar <size>', 'the largest crossbar allowed', wholeNumber(1, 100_000))
    .option('--max-luts <share>', "the largest estimated share of a U55C's LUTs (default: 80%)", share)
    .option('--allow-unfit', 'also search designs that do not fit a U55C, as --max-luts above 100% does')
    .option('--max-table-bits <bits>', 'the most bits of lock tables and wait queues, such as 8Mbit', bits)
    .addOption(new Option('--max-abort-rate <share>', 'the highest abort rate').argParser(share).default(0.01, '1%'))
    .addOption(
      new Option('--against <cost>', 'the cost to weigh throughput against')
        .choices(['crossbar', 'luts', 'bits'])
        .default('crossbar'),
    )
    .option('--vary <key=a,b>', 'search only these values, written as for sweep (repeatable)', repeated)
    .option('--seeds <n>', 'fresh seeds that confirm each finalist', wholeNumber(1, 1000), 3)
    .option('--effort <factor>', 'multiply the length of the search', factor, 1);
  return addCheckOptions(addEmulationOptions(command, 'compiled')).option('--json', 'print the result as JSON');
}
