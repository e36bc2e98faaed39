import { type Command, Option } from 'commander';
import { addEmulationOptions, addMachinesOption, type EmulationFlags, wholeNumber } from '../shared/options.js';

export interface InspectFlags extends EmulationFlags {
  out?: string;
  port?: number;
  open: boolean;
  scenario?: string;
  stately?: boolean;
  pace: number;
}

export function addInspectCommand(program: Command): Command {
  const command = program
    .command('inspect')
    .description('watch every state machine in a browser, and step through time')
    .argument('[design]', 'such as 1C1L-1A2T (default: 4C4L-4A8T)');
  return addMachinesOption(addEmulationOptions(command, 'xstate'))
    .addOption(
      new Option('--out <file.html>', 'write the inspector and this run as one file, and serve nothing').conflicts([
        'port',
        'stately',
      ]),
    )
    .option('--port <n>', 'port on 127.0.0.1 (default: a free one)', wholeNumber(0, 65535))
    .option('--no-open', 'only print the URL; do not open a browser')
    .addOption(new Option('--scenario <name>', 'start at a built-in scenario, such as deadlock').conflicts('stately'))
    .option('--stately', 'send the actors to the Stately Inspector, whose page comes from stately.ai')
    .option('--pace <n>', 'with --stately: transitions a second', wholeNumber(1, 100_000), 10);
}
