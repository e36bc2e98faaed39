import type { Command } from 'commander';

export function addSettingsCommand(program: Command): Command {
  return program
    .command('settings')
    .description('list what --set, --config and --vary take')
    .option('--markdown', 'print tables for the documentation');
}
