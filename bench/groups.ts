import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { besideBusyProcess, lockloom, type Sample, type Subject, script } from './sample.js';

export interface Measure {
  readonly name: string;
  readonly unit: string;
  readonly better: 'higher' | 'lower';
  readonly must: number | undefined;
  readonly aim: number | undefined;
  /** From one round: one sample of each of the group's subjects, in their order. */
  of(round: readonly Sample[]): number;
}

/** Subjects that run in turn, so that each ratio compares neighbours in time. */
export interface Group {
  readonly subjects: readonly Subject[];
  readonly measures: readonly Measure[];
}

const target =
  (better: Measure['better']) =>
  (name: string, unit: string, [must, aim]: readonly number[], of: Measure['of']): Measure => ({
    name,
    unit,
    better,
    must,
    aim,
    of,
  });
const atLeast = target('higher');
const atMost = target('lower');

function run(flags: string, ...more: string[]): Subject {
  return { name: `run ${flags}`, sample: () => lockloom(['run', ...flags.split(' '), ...more, '--json']) };
}

const perEvent = ({ seconds, events }: Sample): number => seconds / events;
const perTxn = ({ seconds, txns }: Sample): number => seconds / txns;

function growth(source: string, subjects: readonly Subject[]): Group {
  return {
    subjects,
    measures: [
      atMost(`10 times the transactions, ${source}: time`, '×', [11], ([few, many]) => many.seconds / few.seconds),
      atMost(
        `10 times the transactions, ${source}: memory`,
        '×',
        [1.3],
        ([few, many]) => many.megabytes / few.megabytes,
      ),
      atMost(`Peak memory at 40,000 an agent, ${source}`, ' MB', [250], ([, many]) => many.megabytes),
    ],
  };
}

/** `scratch` is a folder for traces and sweeps. */
export const GROUPS: Record<string, (scratch: string) => Group> = {
  engines: () => ({
    subjects: [run('--engine compiled --txns 10000'), run('--engine xstate --threads 1 --txns 10000')],
    measures: [
      atLeast('`compiled` over `xstate`, one thread', '×', [20, 40], ([fast, slow]) => slow.seconds / fast.seconds),
      atLeast('`compiled`, emulated cycles a second', ' M', [4, 10], ([fast]) => fast.cycles / fast.seconds / 1e6),
    ],
  }),
  event: () => ({
    subjects: [{ name: 'a bare XState actor', sample: () => script('bare-actor.js') }, run('--threads 1 --txns 1600')],
    measures: [
      atMost('`xstate`: an event over a bare `send`', '×', [1.5, 1.2], ([bare, all]) => perEvent(all) / perEvent(bare)),
    ],
  }),
  threads: () => ({
    subjects: [
      run('8A8T --txns 1000 --threads 1'),
      run('8A8T --txns 1000 --threads 2'),
      run('8A8T --txns 1000 --threads 4'),
      besideBusyProcess(run('8A8T --txns 1000 --threads 2')),
    ],
    measures: [
      atLeast('`xstate`, 2 threads over 1', '×', [1.25, 1.6], ([one, two]) => one.seconds / two.seconds),
      atMost('`xstate`, time on 4 threads against 1', '×', [3, 1.5], ([one, , four]) => four.seconds / one.seconds),
      atMost(
        '`xstate`, time on 2 threads beside a busy process against 1',
        '×',
        [3, 1.5],
        ([one, , , busy]) => busy.seconds / one.seconds,
      ),
    ],
  }),
  compiledThreads: () => ({
    subjects: [1, 2, 4].map((threads) => run(`8A8T --engine compiled --threads ${threads}`)),
    measures: [
      atMost('`compiled`, time on 2 threads against 1', '×', [], ([one, two]) => two.seconds / one.seconds),
      atMost('`compiled`, time on 4 threads against 1', '×', [], ([one, , four]) => four.seconds / one.seconds),
    ],
  }),
  sweep(scratch) {
    const sweep = (threads: number): Subject => {
      const flags = `--vary channels=1,2,4 --vary slots=2,4,8,16 --seeds 6 --txns 4000 --threads ${threads}`;
      const folder = (): string => mkdtempSync(join(scratch, 'sweep-'));
      return { name: `sweep ${flags}`, sample: () => lockloom(['sweep', ...flags.split(' '), '--out', folder()]) };
    };
    return {
      subjects: [sweep(1), sweep(2)],
      measures: [atLeast('`sweep`, 2 threads over 1', '×', [1.8, 1.95], ([one, two]) => one.seconds / two.seconds)],
    };
  },
  length: () => growth('generated', [run('--engine compiled --txns 4000'), run('--engine compiled --txns 40000')]),
  trace(scratch) {
    const trace = join(scratch, 'tpcc.csv');
    lockloom(['trace', 'generate', '--txns', '160000', '--out', trace]);
    return growth(
      'from a trace',
      [4000, 40000].map((txns) => run(`--engine compiled --txns ${txns} --trace`, trace)),
    );
  },
  size: () => ({
    subjects: [run('--engine compiled --txns 4000'), run('16C16L-16A64T --engine compiled --txns 1000')],
    measures: [
      atMost(
        'A transaction at 16C16L-16A64T over the basic setting',
        '×',
        [3],
        ([basic, large]) => perTxn(large) / perTxn(basic),
      ),
    ],
  }),
  start: () => ({
    subjects: [{ name: '--help', sample: () => lockloom(['--help']) }, run('4C4L-4A8T')],
    measures: [
      atMost('`lockloom --help`', ' s', [0.2], ([help]) => help.processSeconds),
      atMost('`lockloom run`, start to end', ' s', [10], ([, basic]) => basic.processSeconds),
    ],
  }),
};
