import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../protocol/errors.js';
import { MAX_THREADS } from '../../protocol/limits.js';

/** The flags that every emulating command shares, as typed. `settingsFrom` checks them. */
export interface EmulationFlags {
  workload?: string;
  trace?: string[];
  columns?: string;
  modes?: string;
  repeatedIds?: string;
  txns?: string;
  seed?: string;
  clock?: string;
  set?: string[];
  config?: string;
  platform?: string;
  jitter?: string;
  machines?: string;
  /** Unless given, a run is checked if it has a user's machines. */
  check?: boolean;
  vary?: string[];
  engine: 'xstate' | 'compiled';
  threads?: number;
  json?: boolean;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A parser for a flag that takes a whole number in a range. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function addWorkloadOptions(command: Command): Command {
  return command
    .option('--workload <name>', 'built-in workload: tpcc (default) or ycsb')
    .option('--seed <n>', 'seed of the workload (default: 1)')
    .option('--set <key=value>', 'change a setting (repeatable); `npx lockloom settings` lists them all', repeated)
    .option('--config <file>', 'read settings from JSON or YAML; flags override them');
}

/** A flag whose value is a list with commas adds up when it is given again. */
const joinedByCommas = (value: string, earlier?: string): string => (earlier ? `${earlier},${value}` : value);

export function addTraceOptions(command: Command): Command {
  return command
    .option(
      '--columns <list>',
      'which columns of a trace to read, by name or number, such as txn=A,key=B+C,mode=D',
      joinedByCommas,
    )
    .option('--modes <list>', "what a trace's own mode words mean, such as U=X,7=S,Sch-S=skip", joinedByCommas)
    .option('--repeated-ids <as>', '`same` or `new`: which transaction an id means when it comes again in a trace');
}

export function addEmulationOptions(command: Command, engine: EmulationFlags['engine'] | 'auto'): Command {
  const engines = ['xstate', 'compiled', ...(engine === 'auto' ? [engine] : [])];
  const byLength = engine === 'auto' ? '; auto picks compiled for a long run' : '';
  addWorkloadOptions(command).option('--trace <path...>', 'trace files or folders instead of a built-in workload');
  return addTraceOptions(command)
    .option('--txns <n>', 'transactions for each agent (default: 400, or a whole trace)')
    .option('--clock <mhz>', 'clock in MHz; it does not speed up the memory (default: 125)')
    .option('--platform <name>', "fpga (default), or cpu for the paper's baseline")
    .option('--jitter <seed>', 'add random delays to the links, which keep their order')
    .addOption(
      new Option('--engine <name>', `what runs the statecharts, with the same result${byLength}`)
        .choices(engines)
        .default(engine),
    )
    .option('--threads <n>', 'worker threads (default: what is fastest here)', wholeNumber(1, MAX_THREADS));
}

/** A second module would replace the first, where its user may expect both to run. */
export function oneModule(path: string, earlier: string | undefined): string {
  if (earlier === undefined || earlier === path) return path;
  throw new InputError(
    '--machines takes one module, which may export several machines. To compare two, use sweep --vary machines=A,B.',
  );
}

export function addMachinesOption(command: Command): Command {
  return command.option('--machines <file>', 'your own statecharts, as a JavaScript or TypeScript module', oneModule);
}

/** For a command that checks a user's machines as they run. */
export function addCheckOptions(command: Command): Command {
  return addMachinesOption(command)
    .option('--check', 'check that the run kept the rules of locking and is serializable')
    .option('--no-check', 'skip the check that --machines turns on');
}
