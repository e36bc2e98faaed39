import type { ModeName } from '../../protocol/modes.js';
import { resolveSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import type { Transaction } from '../../protocol/transaction.js';
import type { RunEntry } from '../api.js';
import { listedWorkload, prepareRun, type RepeatableRun } from '../replay/repeatable-run.js';

export interface Scenario extends RunEntry {
  readonly settings: SettingsInput;
  /** The transactions of each agent. */
  readonly agents: readonly (readonly Transaction[])[];
}

/** These settings decide which transactions conflict and when, so the scenarios do not take them from the defaults. */
const PINNED: SettingsInput = {
  mapping: 'modulo',
  clockMHz: 125,
  memoryLatencyNs: 288,
  accessCycles: 5,
  loadCyclesPerLock: 33,
  sendCycles: 5,
  receiveCycles: 5,
  linkCycles: 3,
  queueDepth: 4,
  // Key k lives on node k mod nodes or, on one CPU, at server k mod servers.
  keysPerPartition: 1,
};

/** `txn('T1', 'X 1', 'S 2')` locks key 1 exclusively, then key 2 shared. */
function txn(id: string, ...locks: string[]): Transaction {
  return { id, locks: locks.map((lock) => lock.split(' ')).map(([mode, key]) => ({ mode: mode as ModeName, key })) };
}

export const SCENARIOS: readonly Scenario[] = [
  {
    id: 'pipeline',
    title: 'One transaction through the pipeline',
    explanation: [
      'T1 is loaded, sends three Gets without waiting for answers, commits, and releases its locks.',
      'Nothing conflicts, so its time goes to memory: the load, one read for S and one write for X.',
    ],
    settings: { design: '1C1L-1A2T' },
    agents: [[txn('T1', 'IX 1', 'S 2', 'X 3')]],
  },
  {
    id: 'out-of-order',
    title: 'Out-of-order grants',
    explanation: [
      'T2 asks for keys 1, 2 and 3, but T1 holds key 1. The grants for 2 and 3 overtake the grant for 1.',
      'The Response Receiver only counts grants, so T2 commits when the third is in, whichever it is.',
    ],
    settings: { design: '2C1L-2A1T' },
    agents: [[txn('T1', 'X 1', 'X 4')], [txn('T2', 'S 1', 'S 2', 'S 3')]],
  },
  {
    id: 'deadlock',
    title: 'A deadlock ended by a timeout',
    explanation: [
      'T1 holds key 1 and waits for key 2; T2 holds key 2 and waits for key 1. Nothing detects the ring.',
      'The timer of T1 runs out first. It aborts and releases, and T2 gets key 1 and commits.',
    ],
    // With slow senders the timers start far enough apart for T1's Release to save T2.
    settings: { design: '1C1L-2A1T', timeoutCycles: 200, sendCycles: 40 },
    agents: [[txn('T1', 'X 1', 'X 2')], [txn('T2', 'X 2', 'X 1', 'S 3')]],
  },
  {
    id: 'false-conflict',
    title: 'A false conflict',
    explanation: [
      'T1 locks key 3 and T2 locks key 11. The table has 8 entries and no tags, so both keys are entry 3.',
      'T2 waits for T1 although they share no data. This is why small tables abort more.',
    ],
    settings: { design: '1C1L-2A1T', tableEntries: 8 },
    agents: [[txn('T1', 'X 3')], [txn('T2', 'X 11')]],
  },
  {
    id: 'full-queue',
    title: 'A full wait queue',
    explanation: [
      'Four transactions want key 1, and the wait queue has two places. T1 gets the lock; T2 and T3 wait.',
      'The Lock Agent probes both places for T4, finds them taken and denies it, so T4 aborts at once.',
    ],
    settings: { design: '1C1L-4A1T', waitQueueEntries: 2, probeLimit: 2 },
    agents: [[txn('T1', 'X 1')], [txn('T2', 'X 1')], [txn('T3', 'X 1')], [txn('T4', 'X 1')]],
  },
  {
    id: 'wait-die',
    title: 'Variant: wait-die with a retry',
    explanation: [
      'T1 and T2 take keys 1 and 2 in opposite orders. The older T1 may wait; the younger T2 is denied.',
      'No deadlock forms. T2 backs off, keeps its age, tries again and commits.',
    ],
    settings: { design: '1C1L-2A1T', policy: 'wait-die', retries: 3, backoffCycles: 256 },
    agents: [[txn('T1', 'X 1', 'X 2')], [txn('T2', 'X 2', 'X 1')]],
  },
  {
    id: 'wound',
    title: 'Variant: a wound',
    explanation: [
      'T1 and T2 take keys 1 and 2 in opposite orders. The older T1 waits for key 2, and wounds its owner T2.',
      'T2 aborts and frees key 2, so no deadlock lasts. It keeps its age, tries again and commits.',
    ],
    settings: { design: '1C1L-2A1T', policy: 'wound-wait', retries: 3, backoffCycles: 256 },
    agents: [[txn('T1', 'X 1', 'X 2')], [txn('T2', 'X 2', 'X 1')]],
  },
  {
    id: 'upgrade-deadlock',
    title: 'Variant: an upgrade deadlock',
    explanation: [
      'T1 and T2 read key 1, think, and want to write it. Each upgrade waits for the other’s S lock.',
      'T1 times out first, and its one Release frees both its lock and its place. T2 is upgraded and commits.',
    ],
    settings: { design: '1C1L-2A1T', acquire: 'interactive', thinkNs: 400, timeoutCycles: 300 },
    agents: [[txn('T1', 'S 1', 'X 1')], [txn('T2', 'S 1', 'S 2', 'X 1')]],
  },
  {
    id: 'fair',
    title: 'Variant: a fair queue',
    explanation: [
      'T1 reads key 1, and T2 waits to write it. T3 wants to read it too, which T1 would allow.',
      'In the default design T3 would pass T2. With a fair queue it waits behind T2.',
    ],
    settings: { design: '1C1L-3A1T', queueOrder: 'fair' },
    agents: [[txn('T1', 'S 1')], [txn('T2', 'X 1')], [txn('T3', 'S 1')]],
  },
  {
    id: 'overlap',
    title: 'Variant: bursts and overlapped accesses',
    explanation: [
      'The loader reads the six locks of each transaction in one burst, and a commit keeps four accesses in flight.',
      'Watch the HBM gauge, and the overlapping reads and writes in the sequence diagram.',
    ],
    settings: { design: '1C1L-1A2T', burstLoad: true, outstandingAccesses: 4 },
    agents: [
      [txn('T1', 'S 1', 'S 2', 'S 3', 'X 4', 'X 5', 'X 6'), txn('T2', 'S 1', 'S 2', 'S 3', 'X 7', 'X 8', 'X 9')],
    ],
  },
  {
    id: 'two-phase-commit',
    title: 'Nodes: a two-phase commit',
    explanation: [
      'T1 runs on N0 and writes on all three nodes. N1 and N2 each log a Prepare and vote yes.',
      'N0 logs the decision and sends it. The others write their data, and only then release.',
    ],
    settings: { design: '3N-1C1L-1A1T', network: 'cxl' },
    agents: [[txn('T1', 'X 0', 'X 1', 'X 2')]],
  },
  {
    id: 'no-vote',
    title: 'Nodes: a vote of no',
    explanation: [
      'T1 and T2 both write on N2, which has room for one prepared transaction. It votes no on T2.',
      'T2 aborts on every node and writes nowhere. It counts as denied.',
    ],
    settings: { design: '3N-1C1L-1A1T', network: 'cxl', prepareSlots: 1 },
    agents: [[txn('T1', 'X 0', 'X 2')], [txn('T2', 'X 1', 'X 5')]],
  },
  {
    id: 'deadlock-across-nodes',
    title: 'Nodes: a deadlock across two',
    explanation: [
      'T1 on N0 and T2 on N1 each lock a key at home, then want that of the other. No node sees the ring.',
      'T1 times out first. Its Release reaches T2 as a grant over the network, and T2 commits.',
    ],
    // With slow senders the timers start far enough apart for the grant to cross the network.
    settings: { design: '2N-1C1L-1A1T', network: 'cxl', timeoutCycles: 400, sendCycles: 60 },
    agents: [[txn('T1', 'X 0', 'X 1')], [txn('T2', 'X 1', 'X 0', 'S 3', 'S 5')]],
  },
  {
    id: 'baseline',
    title: 'The CPU baseline',
    explanation: [
      'A client asks for one lock at a time, and blocks. T2 waits at server S1 for key 1, which T1 holds.',
      'T1 writes at two servers, so both vote. Then one message to each releases all its locks there.',
    ],
    settings: { design: '1C2L-2A1T', platform: 'cpu' },
    agents: [[txn('T1', 'X 1', 'X 2', 'S 4')], [txn('T2', 'S 6', 'S 1')]],
  },
];

/** The page lists only the settings in which a scenario differs from these, since those are its subject. */
export const SCENARIO_BASE = resolveSettings(PINNED);

export function scenarioRun(
  { id, settings, agents }: Scenario,
  machines: string | null = null,
): Promise<RepeatableRun> {
  const workload = listedWorkload(agents.map((transactions) => [transactions]));
  return prepareRun(resolveSettings(PINNED, settings, { trace: [`the scenario ${id}`], machines }), workload);
}
