import { type Command, InvalidArgumentError, Option } from 'commander';
import { repeated, wholeNumber } from './options.js';

export interface VerifyFlags {
  json?: boolean;
  seed: number;
  runs: number;
  only?: 'paths' | 'exhaustive' | 'random' | 'faults';
  case?: string;
  fault?: string;
  vectors?: string;
  set?: string[];
}

const MOST_RUNS = 1_000_000;

function casePath(text: string): string {
  if (/^\d{1,6}(:\d{1,4})*$/.test(text)) return text;
  throw new InvalidArgumentError('It must be as a failure printed it, such as 17 or 17:2:0.');
}

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('check the machines: model-based tests, exhaustive search, random runs and seeded faults')
    .option('--json', 'print the result as JSON')
    .addOption(new Option('--only <part>', 'run one part').choices(['paths', 'exhaustive', 'random', 'faults']))
    .option('--seed <n>', 'seed of the random accelerators', wholeNumber(0, 2 ** 32 - 1), 1)
    .option('--runs <n>', 'how many random accelerators', wholeNumber(1, MOST_RUNS), 100)
    .addOption(
      new Option('--case <path>', 'repeat one random case of this seed')
        .argParser(casePath)
        .conflicts(['only', 'runs']),
    )
    .option('--fault <name>', 'check machines with this seeded fault, and show the counterexample')
    .option('--vectors <file>', "also write the Lock Agent's requests, responses and cycle counts as JSON Lines")
    .option('--set <key=value>', 'policy or queueOrder of the vectors; repeats', repeated)
    .action(async (flags: VerifyFlags) => (await import('./verify-action.js')).runVerify(flags));
}
