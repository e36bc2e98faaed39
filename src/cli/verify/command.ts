import { type Command, Option } from 'commander';
import { oneModule, repeated, wholeNumber } from '../shared/options.js';

export interface VerifyFlags {
  json?: boolean;
  seed: number;
  runs: number;
  clusters?: boolean;
  only?: 'paths' | 'safety' | 'exhaustive' | 'random' | 'faults';
  case?: number;
  fault?: string;
  machines?: string;
  vectors?: string;
  set?: string[];
}

const MOST_RUNS = 1_000_000;

export function addVerifyCommand(program: Command): Command {
  return program
    .command('verify')
    .description('check the machines: model-based tests, exhaustive search, random runs and seeded faults')
    .option('--json', 'print the result as JSON')
    .addOption(
      new Option(
        '--only <part>',
        'run one part; safety is for --machines, and stress and replay are for --rtl',
      ).choices(['paths', 'exhaustive', 'random', 'faults', 'safety', 'stress', 'replay']),
    )
    .option('--seed <n>', 'seed of the random runs', wholeNumber(0, 2 ** 32 - 1), 1)
    .option('--runs <n>', 'how many random runs', wholeNumber(1, MOST_RUNS), 100)
    .option('--clusters', 'give every random run several nodes, instead of half of them')
    .addOption(
      new Option('--case <n>', 'repeat only this random run, counted from 0')
        .argParser(wholeNumber(0, MOST_RUNS))
        .conflicts(['only', 'runs']),
    )
    .addOption(
      new Option('--machines <file>', 'check your own statecharts for safety and progress')
        .argParser(oneModule)
        .conflicts(['fault', 'vectors', 'rtl']),
    )
    .option('--fault <name>', 'plant this fault, and show how the checks catch it')
    .option('--vectors <file>', "also write the Lock Agent's requests, responses and cycle counts as JSON Lines")
    .option(
      '--set <key=value>',
      'policy or queueOrder of the vectors, or any setting with --rtl (repeatable)',
      repeated,
    );
}
