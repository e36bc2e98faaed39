import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { wrapped } from '../emulation/report/layout.js';
import { addColumnsCommand } from './columns/command.js';
import { addInspectCommand } from './inspect/command.js';
import { addReportCommand } from './report/command.js';
import { addReproduceCommand } from './reproduce/command.js';
import { addRunCommand } from './run/command.js';
import { addSettingsCommand } from './settings/command.js';
import { complain } from './shared/process.js';
import { addSweepCommand } from './sweep/command.js';
import { addGenerateCommand, addStatsCommand } from './trace/command.js';
import { addTuneCommand } from './tune/command.js';
import { tuneV8 } from './v8-flags.js';
import { addVerifyCommand } from './verify/command.js';
import { addRtlOptions, rtlFlagsOf } from './verify/rtl-options.js';

/** Each `command.ts` only declares flags. The work is imported when it runs, so that `--help` starts at once. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('lockloom').description(description).version(version).exitOverride();
  program.configureOutput({ outputError: (text) => complain(text.replace(/^error: /, '').trimEnd()) });
  program.configureHelp({ minWidthToWrap: 20, boxWrap: (text, width) => wrapped(text, '', width) });
  // These V8 flags suit a run, which keeps few objects alive. They would slow `verify`, whose search keeps every state.
  program.hook('preAction', (_, command) => {
    if (command.name() !== 'verify') tuneV8(command.opts().engine);
  });
  addRunCommand(program).action(async (design, flags) => (await import('./run/run.js')).run(design, flags));
  addInspectCommand(program).action(async (design, flags) =>
    flags.stately
      ? (await import('./inspect/stately.js')).inspectInStately(design, flags)
      : (await import('./inspect/inspect.js')).inspect(design, flags),
  );
  addRtlOptions(addVerifyCommand(program)).action(async (flags, command) => {
    const rtl = rtlFlagsOf(command);
    return rtl ? (await import('./verify/rtl.js')).runRtl(rtl) : (await import('./verify/verify.js')).runVerify(flags);
  });
  addSweepCommand(program).action(async (design, flags) => (await import('./sweep/sweep.js')).sweep(design, flags));
  addReportCommand(program).action(async (dirs, flags) => (await import('./report/report.js')).report(dirs, flags));
  addReproduceCommand(program).action(async (flags) => (await import('./reproduce/reproduce.js')).reproduce(flags));
  addTuneCommand(program).action(async (design, flags) => (await import('./tune/tune.js')).tuneDesigns(design, flags));
  const trace = program.command('trace').description('write and describe lock traces');
  addGenerateCommand(trace).action(async (flags) => (await import('./trace/generate.js')).generateTrace(flags));
  addStatsCommand(trace).action(async (paths, flags) => (await import('./trace/stats.js')).describeTrace(paths, flags));
  addSettingsCommand(program).action(async (flags) => (await import('./settings/list.js')).listSettings(flags));
  addColumnsCommand(program).action(async () => (await import('./columns/list.js')).listColumns());
  return program;
}
