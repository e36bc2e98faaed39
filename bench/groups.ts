import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { againstRelease, PLAIN_RUNS } from './release.js';
import { besideBusyProcess, type Group, lockloom, type Measure, type Sample, type Subject, script } from './sample.js';

const measure = (name: string, unit: string, of: Measure['of']): Measure => ({ name, unit, of });

function run(flags: string, ...more: string[]): Subject {
  return { name: `run ${flags}`, sample: () => lockloom(['run', ...flags.split(' '), ...more, '--json']) };
}

const perEvent = ({ seconds, events }: Sample): number => seconds / events;
const perGet = ({ seconds, gets }: Sample): number => seconds / gets;
const perTxn = ({ seconds, txns }: Sample): number => seconds / txns;

function growth(source: string, subjects: readonly Subject[]): Group {
  return {
    subjects,
    measures: [
      measure(`10 times the transactions, ${source}: time`, '×', ([few, many]) => many.seconds / few.seconds),
      measure(`10 times the transactions, ${source}: memory`, '×', ([few, many]) => many.megabytes / few.megabytes),
      measure(`Peak memory at 40,000 an agent, ${source}`, ' MB', ([, many]) => many.megabytes),
    ],
  };
}

/** The peer simulates only the 16 Lock Agents of the run; lockloom emulates the whole accelerator. */
export function againstVerilator(txns: number): Group {
  const peer = (cycles: string): Subject => ({
    name: `16 Lock Agents under Verilator, ${cycles}, --txns ${txns}`,
    sample: () => script('rtl-peer.js', [`${txns}`, cycles]),
  });
  const size = `\`--txns ${txns}\``;
  return {
    subjects: [run(`--engine compiled --threads 1 --txns ${txns}`), peer('clocked'), peer('busy')],
    measures: [
      measure(`${size}: \`compiled\`, the whole accelerator`, ' s', ([ours]) => ours.seconds),
      measure(`${size}: Verilator, the Lock Agents alone`, ' s', ([, clocked]) => clocked.seconds),
      measure(`${size}: Verilator's time over \`compiled\``, '×', ([ours, clocked]) => clocked.seconds / ours.seconds),
      measure(`${size}: the same without idle cycles`, '×', ([ours, , busy]) => busy.seconds / ours.seconds),
    ],
  };
}

/** `scratch` is a folder for traces and sweeps. */
export const GROUPS: Record<string, (scratch: string) => Group> = {
  release: againstRelease,
  plain: (scratch) => againstRelease(scratch, PLAIN_RUNS),
  engines: () => ({
    subjects: [run('--engine compiled --txns 4000'), run('--engine xstate --threads 1 --txns 4000')],
    measures: [
      measure('`compiled` over `xstate`, one thread', '×', ([fast, slow]) => slow.seconds / fast.seconds),
      measure('`compiled`, emulated cycles a second', ' M', ([fast]) => fast.cycles / fast.seconds / 1e6),
    ],
  }),
  event: () => ({
    subjects: [
      { name: 'a bare XState actor', sample: () => script('bare-actor.js') },
      run('--engine xstate --threads 1 --txns 1600'),
    ],
    measures: [measure('`xstate`: an event over a bare `send`', '×', ([bare, all]) => perEvent(all) / perEvent(bare))],
  }),
  threads: () => ({
    subjects: [
      run('8A8T --engine xstate --txns 1000 --threads 1'),
      run('8A8T --engine xstate --txns 1000 --threads 2'),
      run('8A8T --engine xstate --txns 1000 --threads 4'),
      besideBusyProcess(run('8A8T --engine xstate --txns 1000 --threads 2')),
    ],
    measures: [
      measure('`xstate`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds),
      measure('`xstate`, time on 4 threads against 1', '×', ([one, , four]) => four.seconds / one.seconds),
      measure(
        '`xstate`, time on 2 threads beside a busy process against 1',
        '×',
        ([one, , , busy]) => busy.seconds / one.seconds,
      ),
    ],
  }),
  compiledThreads: () => ({
    subjects: [1, 2, 4].map((threads) => run(`8A8T --engine compiled --threads ${threads}`)),
    measures: [
      measure('`compiled`, time on 2 threads against 1', '×', ([one, two]) => two.seconds / one.seconds),
      measure('`compiled`, time on 4 threads against 1', '×', ([one, , four]) => four.seconds / one.seconds),
    ],
  }),
  perLock() {
    const flags = '--engine compiled --threads 1 --no-diagnosis';
    const file = fileURLToPath(new URL('../examples/machines/grant-all.ts', import.meta.url));
    // Each has about 32,000 transactions in all.
    const others = {
      '`--check`': run(`${flags} --txns 8000 --check`),
      "The tutorial's Lock Agent, unchecked": run(`${flags} --txns 8000 --no-check --machines`, file),
      "The tutorial's Lock Agent, checked": run(`${flags} --txns 8000 --machines`, file),
      '`8N`': run(`8N ${flags} --txns 1000`),
      '`128N`': run(`128N ${flags} --txns 63`),
      '64 nodes of `cpu`': run(
        `64N-4C4L-16A1T ${flags} --txns 31 --platform cpu --set warehouses=64 --set mapping=exact`,
      ),
    };
    return {
      subjects: [run(`${flags} --txns 8000`), ...Object.values(others)],
      measures: [
        measure('A lock request of a plain run', ' µs', ([plain]) => 1e6 * perGet(plain)),
        ...Object.keys(others).map((name, n) =>
          measure(`${name}: a lock request over a plain run's`, '×', (all) => perGet(all[n + 1]) / perGet(all[0])),
        ),
      ],
    };
  },
  nodes() {
    const flags = '--engine compiled --txns 3000';
    const halves = `run 4N ${flags} --threads 1`;
    return {
      subjects: [
        ...[1, 2].map((threads) => run(`8N ${flags} --threads ${threads}`)),
        { name: `${halves}, twice at once`, sample: () => script('side-by-side.js', [...halves.split(' '), '--json']) },
      ],
      measures: [
        measure('`8N` on `rdma`, `compiled`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds),
        measure('The same 2 threads over two processes of `4N`', '×', ([, two, apart]) => apart.seconds / two.seconds),
      ],
    };
  },
  checkedNodes: () => ({
    subjects: [1, 2].map((threads) => run(`8N --engine compiled --txns 1000 --check --threads ${threads}`)),
    measures: [measure('`8N --check`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds)],
  }),
  default: () => ({
    subjects: [1, 2].map((threads) => run(`--threads ${threads}`)),
    measures: [
      measure('The default `run`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds),
      measure('The same from start to end', '×', ([one, two]) => one.processSeconds / two.processSeconds),
    ],
  }),
  cxl: () => ({
    subjects: [1, 2].map((threads) => run(`8N --set network=cxl --engine compiled --txns 2000 --threads ${threads}`)),
    measures: [measure('`8N` on `cxl`, `compiled`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds)],
  }),
  cluster: () => ({
    subjects: [run('8N --engine compiled --txns 1600'), run('128N --engine compiled --txns 100')],
    measures: [
      measure('A transaction at `128N` over one at `8N`', '×', ([few, many]) => perTxn(many) / perTxn(few)),
      measure('Peak memory of `128N --txns 100`', ' MB', ([, many]) => many.megabytes),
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
      measures: [measure('`sweep`, 2 threads over 1', '×', ([one, two]) => one.seconds / two.seconds)],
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
      measure(
        'A transaction at 16C16L-16A64T over the basic setting',
        '×',
        ([basic, large]) => perTxn(large) / perTxn(basic),
      ),
    ],
  }),
  rtl: () => againstVerilator(400),
  rtlLong: () => againstVerilator(4000),
  start: () => ({
    subjects: [{ name: '--help', sample: () => lockloom(['--help']) }, run('4C4L-4A8T')],
    measures: [
      measure('`--help`, start to end', ' s', ([help]) => help.processSeconds),
      measure('`run`, start to end', ' s', ([, basic]) => basic.processSeconds),
    ],
  }),
};
