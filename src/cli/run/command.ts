import type { Command } from 'commander';
import { addCheckOptions, addEmulationOptions, type EmulationFlags } from '../shared/options.js';
import { cycle, cycleOrEnd, DEFAULT_EXPORT_CYCLES } from './range.js';

export interface RunFlags extends Omit<EmulationFlags, 'engine'> {
  engine: EmulationFlags['engine'] | 'auto';
  history?: string;
  diagnosis: boolean;
  timeline?: string;
  vcd?: string;
  from?: number;
  to?: number;
}

export function addRunCommand(program: Command): Command {
  const command = program
    .command('run')
    .description('emulate one design and report throughput, aborts and the bottleneck')
    .argument(
      '[design]',
      'such as 2C2L-4A8T: 2 channels of 2 Lock Agents, and 4 Transaction Agents of 8 slots (default: 4C4L-4A8T)',
    );
  return addCheckOptions(addEmulationOptions(command, 'auto'))
    .option('--json', 'print the result as JSON')
    .option('--no-diagnosis', 'do not explain waits and aborts')
    .option('--history <file>', 'write each transaction and its locks as JSON Lines')
    .option('--timeline <file>', "write each machine's states and each queue's depth for Perfetto")
    .option('--vcd <file>', 'write the same as waveforms for GTKWave')
    .option('--from <cycle>', 'where the timeline and waveforms start (default: 0)', cycle)
    .option('--to <cycle>', `where they stop, or \`end\` (default: ${DEFAULT_EXPORT_CYCLES} cycles later)`, cycleOrEnd);
}
