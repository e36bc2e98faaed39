import { inspect } from 'node:util';
import type { Subscribable } from 'rxjs';
import { InputError } from '../protocol/errors.js';
import { MODE_NAMES } from '../protocol/modes.js';
import type { Key, Transaction, TransactionFeed, Workload } from '../protocol/transaction.js';
import { Batch } from './batches.js';
import { dealStreams } from './deal.js';
import { readObservable } from './from-observable.js';

type Pulled = Iterable<Transaction> | AsyncIterable<Transaction>;
type Source = Pulled | Subscribable<Transaction>;

export interface WorkloadOptions {
  /** Whether every reading gives the same transactions, as sweeps and advice need. By default, only an array or Set does. */
  readonly repeatable?: boolean;
}

const isPulled = (source: object): source is Pulled => Symbol.iterator in source || Symbol.asyncIterator in source;

const shown = (value: unknown): string => inspect(value, { depth: 0, maxStringLength: 40, breakLength: Infinity });

function usable(key: Key): boolean {
  if (typeof key === 'number') return Number.isSafeInteger(key) && key >= 0;
  if (typeof key === 'bigint') return BigInt.asUintN(64, key) === key;
  return typeof key === 'string' && key !== '';
}

function faultOf(txn: Transaction): string | undefined {
  if (typeof txn !== 'object' || txn === null) return `is ${shown(txn)}, not an object with an id and locks`;
  if (typeof txn.id !== 'string') return `has the id ${shown(txn.id)}; an id is text`;
  if (!Array.isArray(txn.locks) || txn.locks.length === 0) return 'needs a list of at least one lock in `locks`';
  for (const lock of txn.locks) {
    if (!MODE_NAMES.includes(lock?.mode)) {
      return `has a lock with the mode ${shown(lock?.mode)}; the modes are ${MODE_NAMES.join(', ')}`;
    }
    if (!usable(lock.key)) {
      return `has the key ${shown(lock.key)}; a key is text, a whole number below 2^53 or a bigint below 2^64`;
    }
  }
  return undefined;
}

async function* checkedFeed(source: Pulled, name: string): TransactionFeed {
  let batch = new Batch();
  let count = 0;
  for await (const txn of source) {
    const fault = faultOf(txn);
    count++;
    if (fault) throw new InputError(`Transaction ${count} of ${name} ${fault}.`);
    batch.add(txn);
    if (!batch.full) continue;
    yield batch.txns;
    batch = new Batch();
  }
  if (batch.txns.length > 0) yield batch.txns;
}

/** Refuses to start a generator twice: the second run would quietly get the leftovers of the first. */
function opener(source: Source, name: string): () => TransactionFeed {
  if (typeof source !== 'object' || source === null || !(isPulled(source) || 'subscribe' in source)) {
    throw new InputError(
      `Expected a list, another iterable or an Observable of transactions as ${name}, not ${shown(source)}.`,
    );
  }
  if (!isPulled(source)) return () => checkedFeed(readObservable(source, name), name);
  let spent = false;
  return () => {
    if (spent) throw new InputError(`An earlier run has used up ${name}. Make a new generator, or give an array.`);
    spent = 'next' in source;
    return checkedFeed(source, name);
  };
}

/** Anything but a collection may be a stream, or have effects when it is read. */
const isRepeatable = (source: Source): boolean => Array.isArray(source) || source instanceof Set;

/** A workload of your own transactions, dealt to the agents in turn. With an endless source, set `txns`. */
export function workloadFrom(source: Source, { repeatable }: WorkloadOptions = {}): Workload {
  const open = opener(source, 'the workload');
  async function* read(): TransactionFeed {
    yield* { [Symbol.asyncIterator]: open };
  }
  return {
    endless: false,
    repeatable: repeatable ?? isRepeatable(source),
    open: (agents, nodes = 1) => dealStreams([source], read, { agents, nodes }, Infinity),
  };
}

/** A workload in which agent i runs list i. Agents without a list stay idle. */
export function workloadByAgent(perAgent: readonly Source[], { repeatable }: WorkloadOptions = {}): Workload {
  const openers = perAgent.map((source, agent) => opener(source, `the list of agent ${agent}`));
  return {
    endless: false,
    repeatable: repeatable ?? perAgent.every(isRepeatable),
    open(agents) {
      if (openers.length > agents) {
        throw new InputError(`The workload has lists for ${openers.length} agents, but txnAgents is ${agents}.`);
      }
      return Array.from({ length: agents }, (_, agent) => openers[agent]?.() ?? checkedFeed([], 'nothing'));
    },
  };
}
