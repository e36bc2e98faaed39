import type { Mark } from '../../actors/probes/end-tally.js';
import type { AgentReadout } from '../../actors/units/transaction-agent.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import { times } from '../../protocol/times.js';

/** The throughput that a much longer run would have, and by what share of it that may be off. */
export interface LongRun {
  readonly txnPerSecond: number;
  readonly margin: number;
}

/** The steady part is cut into so many stretches, whose scatter gives the margin. */
const STRETCHES = 8;
/** The margin in standard errors: Student's t for 95% confidence with `STRETCHES` samples. */
const ERRORS_IN_MARGIN = 2.4;
const WIDEST_MARGIN = 0.5;

const between = (first: Mark, last: Mark): { commits: number; cycles: number } => ({
  commits: last.committed - first.committed,
  cycles: last.cycle - first.cycle,
});

/** The marks of an agent's steady part: from when one transaction for each slot has ended until the last is loaded. */
function steadyMarks({ counters, ends }: AgentReadout, slots: number): Mark[] {
  return ends.marks.filter(({ ended }) => ended >= slots && ended <= counters.begun - slots + 1);
}

function commitsBy(cycle: number, marks: readonly Mark[]): number {
  const next = Math.max(
    1,
    marks.findIndex((mark) => mark.cycle >= cycle),
  );
  const { commits, cycles } = between(marks[next - 1], marks[next]);
  return marks[next - 1].committed + (commits * (cycle - marks[next - 1].cycle)) / (cycles || 1);
}

/** Commits a cycle while all agents are steady. If they share a limit, the rest speed up once some have finished. */
function rateTogether(steady: readonly Mark[][]): number {
  const from = Math.max(...steady.map((marks) => marks[0].cycle));
  const to = Math.min(...steady.map((marks) => marks[marks.length - 1].cycle));
  if (to <= 2 * from) return Number.POSITIVE_INFINITY;
  return sum(steady.map((marks) => commitsBy(to, marks) - commitsBy(from, marks))) / (to - from);
}

function stretchesOf(marks: readonly Mark[]): ReturnType<typeof between>[] {
  const at = (n: number): Mark => marks[Math.round((n * (marks.length - 1)) / STRETCHES)];
  return times(STRETCHES, (n) => between(at(n), at(n + 1)));
}

/** The cycles in which an agent's slots held a transaction, summed. */
export const occupiedCycles = ({ counters: { slotCycles } }: AgentReadout): number =>
  sum(Object.values(slotCycles)) - slotCycles.free;

export function timeoutsOf({ counters }: AgentReadout): number {
  return counters.timedOut + counters.retried.timedOut;
}

/**
 * Estimates the throughput of a long run, unless some agent has no steady part or the margin is too wide to be of use.
 * With `alike`, all agents draw from one workload, so their shares even out. Otherwise the agent with the most work
 * always ends the run.
 */
export function longRunOf(settings: Settings, all: readonly AgentReadout[], alike: boolean): LongRun | undefined {
  const { slots, clockMHz } = settings;
  const agents = all.filter(({ counters }) => counters.begun > 0);
  const steady = agents.map((agent) => steadyMarks(agent, slots));
  const isLong = (marks: Mark[], n: number): boolean =>
    marks.length > STRETCHES && agents[n].counters.begun >= 4 * slots;
  if (agents.length === 0 || !steady.every(isLong)) return undefined;

  const stretches = steady.map(stretchesOf);
  const [commits, cycles] = (['commits', 'cycles'] as const).map((key) => sum(stretches.flat().map((it) => it[key])));
  const committed = sum(agents.map(({ counters }) => counters.committed));
  const occupied = sum(agents.map(occupiedCycles));
  const steadyCycles = steady.map((marks, n) => {
    const [first, last] = [marks[0], marks[marks.length - 1]];
    return (agents[n].counters.begun * (last.cycle - first.cycle)) / (last.ended - first.ended);
  });
  // Each of these estimates is too high in some runs, and is too low only by chance. So the least is taken.
  const rate = Math.min(
    rateTogether(steady),
    (agents.length * commits) / cycles,
    // This estimate, by Little's law, also counts the long waits that end only after the steady part.
    (agents.length * slots * committed) / occupied,
    alike ? Number.POSITIVE_INFINITY : committed / Math.max(...steadyCycles),
  );

  const surplus = stretches.map((own) => own.map((it) => it.commits / commits - it.cycles / cycles));
  const ofAgents = surplus.map((own) => sum(own));
  const ofStretches = times(STRETCHES, (n) => sum(surplus.map((own) => own[n])));
  const scatter = Math.max(...[surplus.flat(), ofStretches].map((parts) => Math.sqrt(sum(parts.map((x) => x * x)))));
  // A few long timeouts may all fall outside the steady part.
  const byTimeouts = (Math.sqrt(sum(agents.map(timeoutsOf))) * platformOf(settings).timeoutCycles(settings)) / occupied;
  // An agent that is slower than chance explains would end a long run by itself.
  const lag = alike
    ? Math.max(0, -agents.length * Math.min(...ofAgents) - ERRORS_IN_MARGIN * scatter * Math.sqrt(agents.length))
    : 0;
  const margin = ERRORS_IN_MARGIN * Math.max(scatter, byTimeouts) + lag;
  return margin < WIDEST_MARGIN ? { txnPerSecond: rate * clockMHz * 1e6, margin } : undefined;
}
