import type { AgentReadout } from '../actors/units/transaction-agent.js';
import { mapValues } from '../protocol/collections.js';
import type { SlotState } from '../protocol/life-cycle.js';
import { sum } from '../protocol/sum.js';

/** A client's phases, and the states of a slot under which its counters keep them. */
const PHASES = {
  beginning: ['loading'],
  locking: ['awaitingGrants'],
  thinking: ['thinking'],
  data: ['committing'],
  voting: ['awaitingVotes'],
  ending: ['sendingReleases', 'awaitingReleases'],
  backingOff: ['backingOff'],
} as const satisfies Record<string, readonly SlotState[]>;

export type ClientPhase = keyof typeof PHASES;

/** Where the clients' time goes on `cpu`. Each is a mean over all transactions, the aborted ones too. */
export interface BaselineResult {
  readonly cyclesPerTxn: number;
  readonly microsecondsPerTxn: number;
  /** These add up to `cyclesPerTxn`. */
  readonly splitCycles: Readonly<Record<ClientPhase, number>>;
  /** The part of `locking` that went to Gets that had to wait for a lock. */
  readonly blockedCycles: number;
  readonly serversPerTxn: number;
}

export function baselineResultOf(clients: readonly AgentReadout[], clockMHz: number): BaselineResult {
  const txns = sum(clients.map(({ counters }) => counters.begun)) || 1;
  const mean = (read: (client: AgentReadout) => number): number => sum(clients.map(read)) / txns;
  const splitCycles = mapValues(PHASES, (states) =>
    mean(({ counters }) => sum(states.map((state) => counters.slotCycles[state]))),
  );
  const cyclesPerTxn = sum(Object.values(splitCycles));
  return {
    cyclesPerTxn,
    microsecondsPerTxn: cyclesPerTxn / clockMHz,
    splitCycles,
    blockedCycles: mean(({ client }) => client?.blockedCycles ?? 0),
    serversPerTxn: mean(({ client }) => client?.servers ?? 0),
  };
}
