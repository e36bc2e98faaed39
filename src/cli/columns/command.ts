import type { Command } from 'commander';

export function addColumnsCommand(program: Command): Command {
  return program.command('columns').description("list the columns of a sweep's results.csv");
}
