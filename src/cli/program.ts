import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addInspectCommand } from './inspect.js';
import { addReportCommand } from './report.js';
import { addReproduceCommand } from './reproduce.js';
import { addRunCommand } from './run.js';
import { addSettingsCommand } from './settings.js';
import { addSweepCommand } from './sweep.js';
import { addTraceCommand } from './trace.js';
import { addTuneCommand } from './tune.js';
import { tuneV8 } from './v8-flags.js';
import { addVerifyCommand } from './verify.js';

/** Each command file only declares flags, and imports its work when it runs, so that `--help` starts at once. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('lockloom').description(description).version(version).exitOverride();
  program.configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'lockloom:')) });
  program.hook('preAction', (_, command) => tuneV8(command.opts().engine));
  addRunCommand(program);
  addInspectCommand(program);
  addVerifyCommand(program);
  addSweepCommand(program);
  addReportCommand(program);
  addReproduceCommand(program);
  addTuneCommand(program);
  addTraceCommand(program);
  addSettingsCommand(program);
  return program;
}
