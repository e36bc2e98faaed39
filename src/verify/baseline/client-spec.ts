import type { Outcome } from '../../protocol/life-cycle.js';
import { POLICY_RULES } from '../policy-rules.js';
import { type Expected, NOTHING, type Specification, specificationOf } from '../spec/specification.js';
import { upgrades } from '../variants.js';
import {
  type Answer,
  ARRIVAL_CYCLES,
  BACKOFF_CYCLES,
  cyclesToSend,
  type Lock,
  type Locking,
  lockAt,
  type Question,
  SAID,
  THINK_CYCLES,
  TIMING,
  taskIn,
} from './terms.js';

/** What the workload has next: a transaction, which may have yet to arrive, or nothing. */
export interface Upcoming {
  readonly txn?: string;
  readonly late?: boolean;
}

export interface ClientEvent extends Upcoming {
  readonly type: 'start' | Answer;
}

export interface ClientContext {
  readonly phase: 'stopped' | 'locking' | 'voting' | 'ending' | 'done';
  readonly txn: string;
  readonly attempt: number;
  /** How many of its requests it has dealt with. */
  readonly asked: number;
  /** Answers to Prepares or to ends that have yet to come. */
  readonly due: number;
  readonly outcome: Outcome;
  readonly expected: Expected;
}

export const RETRIES = 1;

const TRANSACTIONS = ['S a0', 'X a0 S b0 X a1', 'X b0 X a0 X b1'];
const UPGRADING = ['S a0 S b0 X a0 X b0', 'X a0 S a0 X b0 S b0'];
const AT_REST = { txn: '', attempt: 0, asked: 0, due: 0, outcome: 'committed' } as const;

const serversOf = (locks: readonly Lock[]): number[] => [...new Set(locks.map(({ server }) => server))];
const isFinal = ({ outcome, attempt }: ClientContext): boolean => outcome === 'committed' || attempt > RETRIES;

function next(locking: Locking, before: ClientContext, event: ClientEvent): ClientContext {
  let cycles = 0;
  const outputs: string[] = [];
  const then = (changes: Partial<ClientContext>): ClientContext => ({
    ...before,
    ...changes,
    expected: { outputs, cycles },
  });
  const requestsOf = (txn: string): (Lock & { covered: boolean })[] => {
    const { locks, steps } = taskIn(txn, locking);
    return steps.map(({ kind, index, mode }) => ({
      ...lockAt(locks[index].place, mode, kind === 'upgrade'),
      covered: kind === 'covered',
    }));
  };
  const ask = (txn: string, attempt: number, index: number): ClientContext => {
    const lock = requestsOf(txn)[index];
    cycles += cyclesToSend(lock.server === 1);
    outputs.push(SAID.get(lock, cycles));
    return then({ ...AT_REST, phase: 'locking', txn, attempt, asked: index + 1 });
  };
  const tell = (kind: Question, servers: readonly number[], outcome: Outcome): ClientContext => {
    for (const server of servers) {
      cycles += cyclesToSend(server === 1);
      outputs.push(SAID.toServer(kind, server, cycles));
    }
    return then({ phase: kind === 'Prepare' ? 'voting' : 'ending', due: servers.length, outcome });
  };
  const { txn, attempt, asked, due, outcome } = before;
  const requests = requestsOf(txn);
  const locks = requests.slice(0, asked);

  // A wound that comes too late, or the answer to a Get that the End has taken back.
  if (before.phase !== 'locking' && ['Wounded', 'Granted', 'Denied'].includes(event.type)) return then({});
  if (event.type === 'Denied' || event.type === 'Wounded') return tell('Abort', serversOf(locks), 'denied');
  if (event.type === 'Timed out') return tell('Abort', serversOf(locks), 'timedOut');
  if (event.type === 'Granted') {
    for (let index = asked; index < requests.length; index++) {
      if (upgrades(locking)) cycles += THINK_CYCLES;
      if (!requests[index].covered) return ask(txn, attempt, index);
    }
    cycles += TIMING.dataCycles;
    outputs.push(SAID.data);
    const voters = serversOf(locks).filter((server) =>
      locks.some((lock) => lock.server === server && lock.mode === 'X'),
    );
    return voters.length > 1 ? tell('Prepare', voters, outcome) : tell('Commit', serversOf(locks), outcome);
  }
  if (due > 1) return then({ due: due - 1 });
  if (event.type === 'Yes') return tell('Commit', serversOf(locks), outcome);
  if (event.type === 'Ended') outputs.push(SAID.end(outcome, attempt, isFinal(before)));
  if (!isFinal(before)) {
    cycles += BACKOFF_CYCLES;
    return ask(txn, attempt + 1, 0);
  }
  if (event.txn === undefined) return then({ ...AT_REST, phase: 'done' });
  cycles += (event.late ? ARRIVAL_CYCLES : 0) + TIMING.beginCycles;
  return ask(event.txn, 1, 0);
}

/** One client, under every answer to each of its messages. */
export function clientSpec(locking: Locking): Specification<ClientEvent, ClientContext> {
  const txns = upgrades(locking) ? UPGRADING : TRANSACTIONS;
  const upcoming: readonly Upcoming[] = [{}, { txn: 'S a0', late: true }, ...txns.map((txn) => ({ txn }))];
  const withWounds = (...types: Answer[]): ClientEvent[] =>
    POLICY_RULES[locking.policy].wounds ? types.map((type) => ({ type })) : [];
  const events = (context: ClientContext): ClientEvent[] => {
    const withUpcoming = (type: ClientEvent['type']): ClientEvent[] => upcoming.map((each) => ({ type, ...each }));
    const byPhase: Record<ClientContext['phase'], ClientEvent[]> = {
      stopped: withUpcoming('start'),
      locking: [{ type: 'Granted' }, { type: 'Denied' }, { type: 'Timed out' }, ...withWounds('Wounded')],
      voting: [{ type: 'Yes' }, ...withWounds('Wounded')],
      ending: [
        ...(context.due === 1 && isFinal(context) ? withUpcoming('Ended') : [{ type: 'Ended' } as const]),
        ...withWounds('Wounded', 'Granted', 'Denied'),
      ],
      done: [],
    };
    return byPhase[context.phase];
  };
  return specificationOf({ ...AT_REST, phase: 'stopped', expected: NOTHING }, next.bind(null, locking), events);
}
