import type { Command } from 'commander';
import { InputError } from '../../protocol/errors.js';
import { addTraceOptions, type EmulationFlags, repeated, wholeNumber } from '../shared/options.js';

/** The flags that describe the replayed run. */
export const REPLAY_FLAGS = [
  'design',
  'workload',
  'trace',
  'columns',
  'modes',
  'repeatedIds',
  'txns',
  'config',
  'requests',
] as const;
const DESIGN_FLAGS = ['rtl', 'top', 'include', 'define', 'param', 'ports', 'responsesOnly', 'vcd'];
/** These mean something without `--rtl` too. */
const SHARED_FLAGS = ['only', 'seed', 'set', 'json'];

const RTL_PARTS = ['paths', 'stress', 'replay'] as const;
export type RtlPart = (typeof RTL_PARTS)[number];

export interface RtlFlags extends Omit<EmulationFlags, 'engine' | 'threads'> {
  rtl: string[];
  top: string;
  include?: string[];
  define?: string[];
  param?: string[];
  ports?: string[];
  responsesOnly?: boolean;
  vcd?: string;
  design?: string;
  requests?: number;
  only?: RtlPart;
}

export const DEFAULT_REQUESTS = 1_000_000;
/** The replay is held in memory. */
const MOST_REQUESTS = 2_000_000;

export function addRtlOptions(command: Command): Command {
  command
    .optionsGroup('To check your own Lock Agent with Verilator:')
    .option('--rtl <file...>', 'its Verilog or SystemVerilog files or file lists, packages first')
    .option('--top <name>', 'its top module')
    .option('--include <folder>', 'also look here for includes and modules (repeatable)', repeated)
    .option('--define <name[=value]>', 'a macro (repeatable)', repeated)
    .option('--param <name=value>', 'a further parameter of the top module (repeatable)', repeated)
    .option('--ports <ours=yours,...>', "its names for our ports, such as 'rst=!rst_n'", repeated)
    .option('--responses-only', 'compare the responses, but not their cycles')
    .option('--vcd <file>', "where a failure's waveform goes (default: NAME-failure.vcd)")
    .optionsGroup('The run that --rtl replays, with --set and --seed:')
    .option('--design <name>', 'such as 2C2L-4A8T (default: 4C4L-4A8T)')
    .option('--workload <name>', 'built-in workload: tpcc (default) or ycsb')
    .option('--trace <path...>', 'trace files or folders instead of a built-in workload');
  return addTraceOptions(command)
    .option('--txns <n>', 'transactions for each agent (default: 400, or a whole trace)')
    .option('--config <file>', 'read settings from JSON or YAML; flags override them')
    .option(
      '--requests <n>',
      `replay at most this many requests (default: ${DEFAULT_REQUESTS})`,
      wholeNumber(1, MOST_REQUESTS),
    )
    .optionsGroup('Options:');
}

export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** The flags as typed, if they ask for a check of RTL. A flag that the chosen check would not read is refused. */
export function rtlFlagsOf(command: Command): RtlFlags | undefined {
  const typed = Object.entries(command.opts()).filter(([key]) => command.getOptionValueSource(key) === 'cli');
  const flags = Object.fromEntries(typed);
  const refuse = (isOut: (key: string) => boolean, why: string): void => {
    const key = Object.keys(flags).find(isOut);
    if (key) throw new InputError(`${flagOf(key)} ${why}.`);
  };
  const own: readonly string[] = [...DESIGN_FLAGS, ...REPLAY_FLAGS];
  if (!flags.rtl) {
    refuse((key) => own.includes(key), 'needs --rtl FILE');
    if (['stress', 'replay'].includes(flags.only)) throw new InputError(`--only ${flags.only} needs --rtl FILE.`);
    return undefined;
  }
  refuse((key) => !own.includes(key) && !SHARED_FLAGS.includes(key), "is for the emulator's own checks, not for --rtl");
  if (!flags.top) throw new InputError('--rtl needs --top NAME, the module that is the Lock Agent.');
  if (![undefined, ...RTL_PARTS].includes(flags.only))
    throw new InputError(`With --rtl, --only takes paths, stress or replay, not ${flags.only}.`);
  if (flags.only && flags.only !== 'replay')
    refuse(
      (key) => [...REPLAY_FLAGS, 'seed'].includes(key),
      `is for the replay, which --only ${flags.only} leaves out`,
    );
  return { ...flags, seed: flags.seed?.toString() } as RtlFlags;
}
