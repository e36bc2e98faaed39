import { type MachinesRecord, recordOf, sourceOf } from '../emulation/machines/load.js';
import { shellWord } from '../files/printable.js';
import type { OwnMachines } from '../machines/own-machines.js';
import { type Bench, CHECKS, type CheckName, type Counterexample, Remarks } from './bench.js';
import { Coverage, type CoverageReport } from './coverage.js';
import { checkExhaustively, type ExhaustiveReport } from './exhaustive/check-exhaustively.js';
import type { Fault } from './faults/fault.js';
import { FAULTS } from './faults/faults.js';
import { checksOf, requireSoundCharts } from './own-machines.js';
import { checkPaths, type PathsReport } from './paths/check-paths.js';
import { checkRandomly, type RandomOptions, type RandomReport } from './random/check-random.js';
import { checkAgentSafety, type SafetyReport } from './safety.js';

export type Part = CheckName | 'faults';

export interface VerifyOptions extends Omit<RandomOptions, 'shrink'> {
  readonly only?: Part;
  /** Checks machines with this fault instead of the real ones. */
  readonly fault?: Fault;
  /** A user's machines. They must be safe and make progress; only `paths` compares them with the paper's. */
  readonly machines?: OwnMachines;
  readonly onProgress?: (part: Part, fraction: number) => void;
}

export interface Failure extends Counterexample {
  readonly check: CheckName;
  /** The command that shows it again. */
  readonly repeat: string;
}

export interface FaultsReport {
  readonly seeded: number;
  readonly caught: number;
  readonly each: readonly { readonly name: string; readonly what: string; readonly caughtBy: CheckName | null }[];
}

interface Findings {
  coverage?: CoverageReport;
  paths?: Omit<PathsReport, 'counterexample'>;
  safety?: Omit<SafetyReport, 'counterexample'>;
  exhaustive?: Omit<ExhaustiveReport, 'counterexample'>;
  random?: Omit<RandomReport, 'counterexample' | 'case'>;
  faults?: FaultsReport;
  failures: Failure[];
}

/** What `lockloom verify --json` prints. A part that was not run is left out. */
export interface Verdict extends Readonly<Findings> {
  readonly format: 1;
  readonly ok: boolean;
  readonly fault?: string;
  /** With a user's machines: which they were, and what else the user should know. */
  readonly machines?: MachinesRecord;
  readonly notes?: readonly string[];
}

type Checker = (bench: Bench, options: RandomOptions) => Promise<Pick<RandomReport, 'counterexample' | 'case'>>;

const CHECKERS: Record<CheckName, Checker> = {
  paths: checkPaths,
  safety: checkAgentSafety,
  exhaustive: (bench) => checkExhaustively(bench),
  random: checkRandomly,
};

/** Whether a fault is caught must not hang on `--seed` and `--runs`. */
const FOR_FAULTS = { seed: 1, runs: 200, shrink: false };

async function runCheck(check: CheckName, bench: Bench, options: RandomOptions, fault?: Fault): Promise<Findings> {
  const coverage = check === 'paths' ? new Coverage() : undefined;
  const { counterexample, case: number, ...report } = await CHECKERS[check]({ ...bench, coverage }, options);
  if (!counterexample) return { ...(coverage && { coverage: coverage.report() }), [check]: report, failures: [] };
  const path = sourceOf(bench.swapped)?.path;
  const which = fault ? `--fault ${fault.name} ` : path ? `--machines ${shellWord(path)} ` : '';
  const oneCase = `${options.clusters ? '--clusters ' : ''}--seed ${options.seed} --case ${number}`;
  const repeat = `lockloom verify ${which}${number === undefined ? `--only ${check}` : oneCase}`;
  return { [check]: report, failures: [{ check, ...counterexample, repeat }] };
}

const checksFor = ({ tryFirst }: Fault): CheckName[] => [tryFirst, ...CHECKS.filter((check) => check !== tryFirst)];

async function catcherOf(fault: Fault): Promise<CheckName | null> {
  for (const check of checksFor(fault)) {
    const { failures } = await runCheck(check, { swapped: fault.machines }, FOR_FAULTS, fault);
    if (failures.length > 0) return check;
  }
  return null;
}

export async function seedFaults(faults: readonly Fault[], onProgress?: Bench['onProgress']): Promise<FaultsReport> {
  const each: FaultsReport['each'][number][] = [];
  for (const fault of faults) {
    each.push({ name: fault.name, what: fault.what, caughtBy: await catcherOf(fault) });
    onProgress?.(each.length / faults.length);
  }
  return { seeded: faults.length, caught: each.filter(({ caughtBy }) => caughtBy).length, each };
}

export function partsOf({ only, fault, machines, case: number }: VerifyOptions): Part[] {
  if (number !== undefined) return ['random'];
  if (only) return [only];
  if (machines) return checksOf(machines);
  return fault ? checksFor(fault) : [...CHECKS, 'faults'];
}

export function isPassed({ failures, coverage, faults }: Findings): boolean {
  const covered = coverage?.covered === coverage?.transitions && coverage?.statesCovered === coverage?.states;
  return failures.length === 0 && covered && faults?.caught === faults?.seeded;
}

/** Runs the checks in turn, up to the first that fails. */
export async function verify(options: VerifyOptions): Promise<Verdict> {
  const { fault, machines } = options;
  const notes = new Set(machines && requireSoundCharts(machines));
  let judged = false;
  const findings: Findings = { failures: [] };
  for (const part of partsOf(options)) {
    const onProgress = (fraction: number): void => options.onProgress?.(part, fraction);
    const own = machines && new Remarks(part, notes);
    const bench = { swapped: machines ?? fault?.machines, own, onProgress };
    if (part === 'faults') findings.faults = await seedFaults(FAULTS, onProgress);
    else {
      const found = await runCheck(part, bench, { ...options, shrink: true }, fault);
      if (!own?.gaveUp) Object.assign(findings, found);
    }
    judged ||= !own?.gaveUp;
    if (findings.failures.length > 0) break;
  }
  const { failures, ...parts } = findings;
  return {
    format: 1,
    ok: machines ? judged && failures.length === 0 : isPassed(findings),
    ...(fault && { fault: fault.name }),
    ...(machines && { machines: recordOf(machines), notes: [...notes] }),
    ...parts,
    failures,
  };
}
