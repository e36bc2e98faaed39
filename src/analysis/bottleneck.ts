import { type SlotState, STAGE_TITLES, STAGES, type Stage } from '../protocol/life-cycle.js';
import { sum } from '../protocol/sum.js';
import { percent } from './format.js';

export interface Bottleneck {
  readonly kind: Stage | 'lockAgent' | 'crossbar' | 'lockWaits' | 'slots';
  /** The same in words, with the figure that shows it. */
  readonly text: string;
}

interface Measured {
  readonly stages: Readonly<Record<Stage, { busy: number; stalled: number }>>;
  readonly lockAgents: readonly { name: string; busy: number }[];
  readonly slotCycles: Readonly<Record<Exclude<SlotState, 'free'>, number>>;
}

/** A unit that is occupied for this share of the run sets the pace. Below it, transactions are waiting on latency. */
const SATURATED = 0.85;
/** The share of a transaction's time spent awaiting grants or backing off above which conflicts are the cause. */
const CONTENDED = 0.25;

export function findBottleneck({ stages, lockAgents, slotCycles }: Measured): Bottleneck {
  const stalled = stages.getSender.stalled + stages.releaseSender.stalled;
  const units = [
    ...STAGES.map((stage) => ({ kind: stage, title: STAGE_TITLES[stage], busy: stages[stage].busy })),
    ...lockAgents.map(({ name, busy }) => ({ kind: 'lockAgent' as const, title: `Lock Agent ${name}`, busy })),
  ];
  const busiest = units.reduce((best, unit) => (unit.busy > best.busy ? unit : best));
  const load = `${busiest.title}, busy ${percent(busiest.busy)} of the time`;
  if (busiest.busy >= SATURATED) return { kind: busiest.kind, text: load };

  const lifetime = sum(Object.values(slotCycles)) || 1;
  const waiting = (slotCycles.awaitingGrants + slotCycles.backingOff) / lifetime;
  if (waiting >= CONTENDED) {
    return { kind: 'lockWaits', text: `waiting for locks, ${percent(waiting)} of a transaction's time` };
  }
  if (stalled > busiest.busy) {
    return {
      kind: 'crossbar',
      text: `the round trip over the crossbar, with a sender stalled ${percent(Math.min(1, stalled))} of the time`,
    };
  }
  return { kind: 'slots', text: `too few transactions in flight to fill the ${load}` };
}
