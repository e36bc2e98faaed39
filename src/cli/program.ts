import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addInspectCommand } from './inspect.js';
import { addRunCommand } from './run.js';
import { addSettingsCommand } from './settings.js';
import { addTraceCommand } from './trace.js';
import { addVerifyCommand } from './verify.js';

/** Each command file only declares flags, and imports its work when it runs, so that `--help` starts at once. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('lockloom').description(description).version(version).exitOverride();
  program.configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'lockloom:')) });
  addRunCommand(program);
  addInspectCommand(program);
  addSettingsCommand(program);
  addTraceCommand(program);
  addVerifyCommand(program);
  return program;
}
