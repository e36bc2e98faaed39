import type { ModeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import type { LockRequest, Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { endlessFeed } from '../batches.js';
import { BACKLOG_LOCKS, dealStreams } from '../deal.js';
import { KeySet } from '../key-set.js';
import { below, type Random, randomFor } from '../random.js';
import { District } from './district.js';
import { KEYS_PER_WAREHOUSE } from './keys.js';
import { DISTRICTS, loadNames, type NameIndex } from './population.js';
import { delivery, newOrder, orderStatus, payment, stockLevel, type Terminal } from './transactions.js';

/** The mix is a deck of 23 cards, as clause 5.2.4.2 allows. The names are those of the published traces. */
const DECK = [
  ...Array.from({ length: 10 }, () => ({ type: 'neword', run: newOrder })),
  ...Array.from({ length: 10 }, () => ({ type: 'payment', run: payment })),
  { type: 'ordstat', run: orderStatus },
  { type: 'delivery', run: delivery },
  { type: 'slev', run: stockLevel },
];

/** Districts take the random streams from 0 up. */
const RandomStream = { terminals: -1, names: -2 } as const;

/** The largest transaction is a Stock-Level over 20 orders of 15 lines, with 605 locks. */
const requested = new KeySet(1024);

/** The endless stream of one warehouse's transactions. */
class Warehouse implements Terminal {
  readonly districts: readonly District[];
  readonly random: Random;
  private readonly deck = [...DECK];
  private count = 0;
  private locks: LockRequest[] = [];

  constructor(
    readonly home: number,
    readonly warehouses: number,
    readonly names: NameIndex,
    seed: number,
  ) {
    this.districts = Array.from({ length: DISTRICTS }, (_, id) => new District(home, id, seed, warehouses));
    this.random = randomFor(seed, RandomStream.terminals, home);
  }

  next(): Transaction {
    const { type, run } = this.drawCard();
    const locks: LockRequest[] = [];
    this.locks = locks;
    requested.clear();
    run(this);
    return { id: String(this.count++ * this.warehouses + this.home + 1), type, locks };
  }

  lock(warehouse: number, keyInWarehouse: number, mode: ModeName): void {
    const key = warehouse * KEYS_PER_WAREHOUSE + keyInWarehouse;
    if (requested.add(key)) this.locks.push({ key, mode });
  }

  private drawCard(): (typeof DECK)[number] {
    const { deck } = this;
    const top = this.count % deck.length;
    const drawn = top + below(this.random, deck.length - top);
    const card = deck[drawn];
    deck[drawn] = deck[top];
    deck[top] = card;
    return card;
  }
}

export function tpcc({ seed, warehouses }: Settings): Workload {
  const names = loadNames(randomFor(seed, RandomStream.names, 0));
  const all = Array.from({ length: warehouses }, (_, home) => home);

  function inTurn(homes: readonly number[]): TransactionFeed {
    const streams: Warehouse[] = [];
    let turn = 0;
    return endlessFeed(() => {
      const at = turn++ % homes.length;
      streams[at] ??= new Warehouse(homes[at], warehouses, names, seed);
      return streams[at].next();
    });
  }

  return {
    endless: true,
    builtIn: true,
    repeatable: true,
    keysPerPartition: KEYS_PER_WAREHOUSE,
    open: (agents, nodes = 1) => dealStreams(all, inTurn, { agents, nodes }, BACKLOG_LOCKS),
  };
}
