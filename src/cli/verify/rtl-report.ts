import { grouped, plural } from '../../analysis/format.js';
import { paragraph, row } from '../../emulation/report/layout.js';
import { printable } from '../../files/printable.js';
import { designName } from '../../protocol/design-name.js';
import type { ReplayReport, RtlFailure, RtlPathsReport, Sizes, StressReport } from '../../verify/rtl/check-rtl.js';
import { assignments, type LockVariant } from '../../verify/variants.js';
import type { RtlPart } from './rtl-options.js';

export interface ShownFailure extends Omit<RtlFailure, 'waveform'> {
  readonly check: RtlPart;
  readonly repeat: string;
  /** The file that was written. */
  readonly waveform: string | null;
}

/** What `lockloom verify --rtl --json` prints. A part that was not run to its end is left out. */
export interface RtlVerdict {
  readonly format: 1;
  readonly ok: boolean;
  readonly rtl: LockVariant & {
    readonly top: string;
    readonly files: readonly string[];
    readonly simulator: string;
    readonly comparesCycles: boolean;
    readonly warnings: readonly string[];
    /** The design's name for each port that it calls otherwise, as `--ports` takes it. */
    readonly ports: Readonly<Record<string, string>>;
    /** For a design that lacks a parameter for its size, the size that it was taken to have. */
    readonly fixedSize: Sizes | null;
  };
  readonly paths?: RtlPathsReport;
  readonly stress?: StressReport;
  readonly replay?: ReplayReport;
  readonly failures: readonly ShownFailure[];
}

const MOST_STEPS = 40;

function failureLines({ check, setting, steps, message, printed, waveform, repeat }: ShownFailure): string[] {
  const skipped = Math.max(0, steps.length - MOST_STEPS);
  return [
    ...paragraph('FAILED', `the ${check} check, at ${setting}`),
    '',
    ...(skipped > 0 ? paragraph('', `${plural(skipped, 'message')} come first; --json has them all.`) : []),
    ...steps.slice(skipped).flatMap((step, n) => paragraph(`${skipped + n + 1}.`.padStart(11), step)),
    ...(steps.length > 0 ? [''] : []),
    ...paragraph('Wrong', message),
    ...printed.flatMap((line, n) => row(n === 0 ? 'It printed' : '', [line])),
    ...(waveform === null ? [] : row('Waveform', [printable(waveform)])),
    ...row('Repeat', [`npx ${repeat}`]),
  ];
}

function pathsText({ paths, sizes, requests }: RtlPathsReport): string {
  const ways = 'with the output free, with it stalled, and with pauses';
  return `${plural(paths, 'path')} in ${plural(sizes, 'size')}, each ${ways}: ${plural(requests, 'request')}`;
}

function stressText({ cases, requests, tableEntries, waitQueueEntries }: StressReport): string {
  const size = `a table of ${grouped(tableEntries)} and a wait queue of ${grouped(waitQueueEntries)}`;
  return `${plural(requests, 'request')} in ${plural(cases.length, 'case')}, at ${size}`;
}

function replayText({ config, lockAgents, requests, stalledResponses, wholeRun }: ReplayReport): string {
  const workload = config.trace.length > 0 ? 'the trace' : { tpcc: 'TPC-C', ycsb: 'YCSB' }[config.workload];
  const count = `${wholeRun ? '' : 'the first '}${plural(requests, 'request')}`;
  const size = `${grouped(config.tableEntries)} entries`;
  const stalls = `${plural(stalledResponses, 'response')} stalled`;
  return `${count} of ${designName(config)} on ${workload}, to ${plural(lockAgents, 'Lock Agent')} of ${size}; ${stalls}`;
}

function sizeText(size: Sizes): string {
  const taken = `fixed, and taken from the settings to be ${assignments(size).join(' ')}`;
  return `${taken}; --set gives another. The exhaustive paths need other sizes, and are left out`;
}

export function rtlReport({ rtl, paths, stress, replay, failures }: RtlVerdict): string {
  const passed = rtl.comparesCycles ? 'every response and its cycle' : 'every response; cycles were not compared';
  return [
    ...paragraph('RTL', `${rtl.top} under ${rtl.simulator}, as policy=${rtl.policy} queueOrder=${rtl.queueOrder}`),
    ...(Object.keys(rtl.ports).length > 0 ? paragraph('Ports', printable(assignments(rtl.ports).join(', '))) : []),
    ...(rtl.fixedSize ? paragraph('Size', sizeText(rtl.fixedSize)) : []),
    ...(paths ? paragraph('Paths', pathsText(paths)) : []),
    ...(stress ? paragraph('Stress', stressText(stress)) : []),
    ...(replay ? paragraph('Replay', replayText(replay)) : []),
    ...(failures.length > 0 ? failures.flatMap(failureLines) : row('Verdict', [`passed: ${passed}`])),
  ].join('\n');
}
