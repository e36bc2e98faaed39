import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { designName } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import type { Counterexample } from '../bench.js';
import { assignments, type LockVariant } from '../variants.js';
import type { Design, Simulator } from './design.js';
import { problemText, stepLines } from './explain.js';
import { modelOf } from './model.js';
import { DRIVES, pathSets } from './paths.js';
import { parametersOf, type Shape, USUAL_WIDTHS } from './ports.js';
import { record, replayShape } from './replay.js';
import { countsOf, type Sequence } from './sequence.js';
import { shorten } from './shorten.js';
import { isMismatch, type Mismatch, type Problem, simulate } from './simulate.js';
import { stressCases } from './stress.js';

export interface RtlOptions {
  readonly comparesCycles: boolean;
  /** How far the check is, from 0 to 1, and what it is doing. */
  readonly onProgress?: (fraction: number, activity: string) => void;
  readonly onWarning?: (message: string) => void;
}

export interface RtlFailure extends Counterexample {
  readonly problem: Problem;
  /** The last lines that the design or Verilator printed. */
  readonly printed: readonly string[];
  /** The sequence as a value change dump. A design that hangs leaves none. */
  readonly waveform: Uint8Array | undefined;
}

export interface RtlPathsReport {
  readonly sizes: number;
  readonly paths: number;
  /** The ways in which each path is driven. Requests and responses are counted over all of them. */
  readonly drives: number;
  readonly requests: number;
  readonly responses: number;
}

export type Sizes = Pick<Shape, 'tableEntries' | 'waitQueueEntries' | 'probeLimit'>;

export interface StressReport extends Sizes {
  readonly cases: readonly string[];
  readonly requests: number;
  readonly responses: number;
}

export interface ReplayReport {
  readonly config: Settings;
  readonly lockAgents: number;
  readonly requests: number;
  readonly responses: number;
  readonly stalledResponses: number;
  /** False if the run has more requests than were replayed. */
  readonly wholeRun: boolean;
}

export type Checked<Report> = { report: Report; failure?: undefined } | { report?: undefined; failure: RtlFailure };

/** A Lock Agent of a real run is idle most of the time, and simulating all of that would show nothing new. */
const MOST_IDLE_CYCLES = 16;
/** For a simulation of more cycles than this, an optimised build saves more time than it takes. */
const LONG_RUN_CYCLES = 3_000_000;
const PRINTED_LINES = 5;

async function firstMismatch(
  simulator: Simulator,
  sequences: readonly Sequence[],
  options: Parameters<typeof simulate>[2],
): Promise<Mismatch | undefined> {
  const outcome = await simulate(simulator, sequences, options);
  return isMismatch(outcome) ? outcome : undefined;
}

async function failureOf(
  design: Design,
  simulator: Simulator,
  found: Mismatch,
  where: string,
  { comparesCycles }: RtlOptions,
): Promise<RtlFailure> {
  const trial = (sequences: readonly Sequence[], waveform?: string): Promise<Mismatch | undefined> =>
    firstMismatch(simulator, sequences, { comparesCycles, waveform });
  const shortest = await shorten(found, modelOf(simulator.shape), trial);
  const path = join(design.temporary(), 'failure.vcd');
  const hangs = shortest.problem === 'hang';
  const shown = hangs ? undefined : await trial([shortest.sequence], path);
  const needsZeros = shown && !(await trial([{ ...shortest.sequence, powerUp: 'zeros' }]));
  const mismatch = shown ?? shortest;
  const hint = needsZeros
    ? ' It passes if every bit starts at 0, so a register or memory lacks a reset or an initial value.'
    : '';
  return {
    setting: `${assignments(parametersOf(simulator.shape)).join(' ')}, ${where}`,
    steps: stepLines(mismatch),
    message: problemText(mismatch) + hint,
    problem: mismatch.problem,
    printed: design.linesOf(mismatch.output).slice(-PRINTED_LINES),
    waveform: shown && readFileSync(path),
  };
}

/** Drives the design along every path of the specification, in each of its sizes. */
export async function checkRtlPaths(
  design: Design,
  variant: LockVariant,
  options: RtlOptions,
): Promise<Checked<RtlPathsReport>> {
  if (design.fixedSizes.length > 0) {
    throw new InputError(
      `${design.sources.top} has no parameter ${design.fixedSizes.join(' or ')}, and the paths need it in several sizes. ` +
        'Without --only paths, it is checked at its one size.',
    );
  }
  const sets = pathSets(variant);
  const report = { sizes: sets.length, paths: 0, drives: DRIVES.length, requests: 0, responses: 0 };
  for (const [n, { shape, paths, shorterThan }] of sets.entries()) {
    options.onProgress?.(n / sets.length, `building size ${n + 1} of ${sets.length}`);
    const simulator = await design.build(shape, 'quick');
    for (const [m, drive] of DRIVES.entries()) {
      options.onProgress?.((n + (m + 1) / (DRIVES.length + 1)) / sets.length, 'paths');
      const sequences = await paths(drive);
      const outcome = await simulate(simulator, sequences, options);
      if (isMismatch(outcome)) {
        const direct = outcome.problem === 'hang' ? [] : await shorterThan(outcome.sequence.steps.length, drive);
        const found = (await firstMismatch(simulator, direct, options)) ?? outcome;
        return { failure: await failureOf(design, simulator, found, drive.name, options) };
      }
      if (m === 0) report.paths += sequences.length;
      report.requests += outcome.requests;
      report.responses += outcome.responses;
    }
  }
  return { report };
}

/** Drives the design, at full size, to the limits of its counters, lists and addresses. */
export async function checkRtlStress(
  design: Design,
  variant: LockVariant,
  sizes: Sizes,
  options: RtlOptions,
): Promise<Checked<StressReport>> {
  const shape = { ...variant, ...sizes, ...USUAL_WIDTHS };
  options.onProgress?.(0, 'building at full size');
  const cases = stressCases(shape);
  const simulator = await design.build(shape, cases.length * shape.tableEntries > LONG_RUN_CYCLES ? 'long' : 'quick');
  options.onProgress?.(0.6, 'stress');
  const outcome = await simulate(simulator, cases, options);
  if (isMismatch(outcome)) {
    options.onProgress?.(1, 'shortening the failure');
    return { failure: await failureOf(design, simulator, outcome, `with ${cases[outcome.position].name}`, options) };
  }
  return { report: { ...sizes, cases: cases.map(({ name }) => name), ...countsOf(cases) } };
}

/** Emulates a run, and gives the design, at full size, what each of its Lock Agents received. */
export async function checkRtlReplay(
  design: Design,
  settings: Settings,
  mostRequests: number,
  options: RtlOptions,
): Promise<Checked<ReplayReport>> {
  const { comparesCycles, onProgress, onWarning } = options;
  const shape = replayShape(settings);
  const { streams, isWhole } = await record(settings, {
    mostRequests,
    mostIdleCycles: MOST_IDLE_CYCLES,
    onWarning,
    onProgress: ({ fraction }) => onProgress?.(0.2 * (fraction ?? 0), 'emulating'),
  });
  const { requests, responses } = countsOf(streams);
  onProgress?.(0.2, 'building at full size');
  const cycles = streams.length * shape.tableEntries + requests * MOST_IDLE_CYCLES;
  const simulator = await design.build(shape, cycles > LONG_RUN_CYCLES ? 'long' : 'quick');
  const onRequests = (count: number): void => onProgress?.(0.4 + (0.6 * count) / requests, 'replay');
  const outcome = await simulate(simulator, streams, { comparesCycles, onRequests });
  if (isMismatch(outcome)) {
    onProgress?.(1, 'shortening the failure');
    const where = `cut down from request ${outcome.taken} to ${streams[outcome.position].lockAgent} in ${designName(settings)}`;
    return { failure: await failureOf(design, simulator, outcome, where, options) };
  }
  const stalled = streams.flatMap(({ steps }) =>
    steps.flatMap(({ answers }) => answers.filter((a) => a.stallCycles > 0)),
  );
  const counts = { lockAgents: streams.length, requests, responses, stalledResponses: stalled.length };
  return { report: { config: settings, ...counts, wholeRun: isWhole } };
}
