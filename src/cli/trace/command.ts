import type { Command } from 'commander';
import { addTraceOptions, addWorkloadOptions, repeated } from '../shared/options.js';

export function addGenerateCommand(trace: Command): Command {
  const generate = trace
    .command('generate')
    .description('write a built-in workload as a four-column trace')
    .requiredOption('--out <file>', 'the trace to write; compressed if the name ends in .gz')
    .option('--txns <n>', 'transactions in all (default: as many as a run takes, 1600)');
  return addWorkloadOptions(generate).option('--json', 'print the summary as JSON');
}

export function addStatsCommand(trace: Command): Command {
  const stats = trace.command('stats').description('describe a trace').argument('<path...>', 'trace files or folders');
  return addTraceOptions(stats)
    .option('--set <key=value>', 'change a setting, such as maxLocksPerTxn', repeated)
    .option('--config <file>', 'read settings from JSON or YAML; flags override them')
    .option('--json', 'print the description as JSON');
}
