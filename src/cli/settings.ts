import type { Command } from 'commander';

export function addSettingsCommand(program: Command): void {
  program
    .command('settings')
    .description('list what --set, --config and --vary take')
    .option('--markdown', 'print tables for the documentation')
    .action(async ({ markdown }: { markdown?: boolean }) => {
      const { settingsAsMarkdown, settingsAsText } = await import('./settings-list.js');
      console.log(markdown ? settingsAsMarkdown() : settingsAsText());
    });
}
