import { RunError } from '../../protocol/errors.js';
import type { Simulator } from './design.js';
import { countsOf, encoded, type Sequence } from './sequence.js';
import { runTool } from './tools.js';

export type Problem =
  | 'wrong'
  | 'mistimed'
  | 'unasked'
  | 'silent'
  | 'dropped'
  | 'changed'
  | 'readyLate'
  | 'neverReady'
  | 'finish'
  | 'stop'
  | 'unsettled'
  | 'fatal'
  | 'hang';

/** What the test bench says of the first fault. Cycles count from the end of the reset. */
interface FaultReport {
  readonly problem: Problem;
  readonly sequence: number;
  /** How many of the sequence's requests had been offered and taken, and how many of its responses had left. */
  readonly offered: number;
  readonly taken: number;
  readonly answered: number;
  readonly cycle: number;
  /** When the request was taken whose response was due, and from when to when that might come. */
  readonly since: number;
  readonly earliest: number;
  readonly latest: number;
  readonly got: Readonly<Record<'kind' | 'mode' | 'entry' | 'agent' | 'slot' | 'index', number>>;
}

export interface Mismatch extends Omit<FaultReport, 'sequence'> {
  /** It ends with the last request that was offered. */
  readonly sequence: Sequence;
  /** Its position among those simulated. */
  readonly position: number;
  /** What the design printed. */
  readonly output: string;
}

export interface Totals {
  readonly requests: number;
  readonly responses: number;
  readonly cycles: number;
  /** From each sequence's first request on, so without the clearing of memories. */
  readonly seconds: number;
}

export interface SimulateOptions {
  readonly comparesCycles: boolean;
  readonly waveform?: string;
  readonly onRequests?: (count: number) => void;
}

/** Long enough to clear both memories one word after another, at four cycles a word. */
const clearingCycles = ({ shape }: Simulator): number => 4 * (shape.tableEntries + shape.waitQueueEntries) + 10_000;

/** Runs sequences, each on a design that has just been powered up, up to the first fault. */
export async function simulate(
  simulator: Simulator,
  sequences: readonly Sequence[],
  { comparesCycles, waveform, onRequests }: SimulateOptions,
): Promise<Totals | Mismatch> {
  let last: Totals | FaultReport | undefined;
  const onReport = (line: string): void => {
    const report = JSON.parse(line);
    if ('progress' in report) onRequests?.(report.progress);
    else last = report;
  };
  const args = [comparesCycles ? '1' : '0', `${clearingCycles(simulator)}`, ...(waveform ? [waveform] : [])];
  const { status, signal, output } = await runTool(simulator.program, args, { input: encoded(sequences), onReport });
  if (last && 'problem' in last) {
    const { powerUp, steps } = sequences[last.sequence];
    const sequence = { powerUp, steps: steps.slice(0, Math.max(1, last.offered)) };
    return { ...last, sequence, position: last.sequence, output };
  }
  // Only the count of responses that were compared makes a pass, never the mere lack of a complaint.
  const { requests, responses } = countsOf(sequences);
  if (status === 0 && last?.requests === requests && last.responses === responses) return last;
  throw new RunError(`The simulation ended with ${signal ?? `status ${status}`} before the design had answered.`);
}

export const isMismatch = (outcome: Totals | Mismatch): outcome is Mismatch => 'problem' in outcome;
