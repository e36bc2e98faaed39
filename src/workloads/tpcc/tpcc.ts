import type { ModeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import type { Key, LockRequest, Transaction, TransactionFeed, Workload } from '../../protocol/transaction.js';
import { endlessFeed } from '../batches.js';
import { BACKLOG_LOCKS, dealStreams } from '../deal.js';
import { KeySet } from '../key-set.js';
import { below, type Random, randomFor } from '../random.js';
import { District } from './district.js';
import { firstModel } from './first-model.js';
import type { Model } from './model.js';
import { DISTRICTS } from './population.js';
import { recordedModel } from './recorded-model.js';
import { delivery, type Isolation, newOrder, orderStatus, payment, stockLevel, type Terminal } from './transactions.js';

const ISOLATION: Readonly<Record<Settings['isolation'], Isolation>> = {
  serializable: { readsLock: true, locksGaps: true },
  'repeatable-read': { readsLock: false, locksGaps: true },
  'read-committed': { readsLock: false, locksGaps: false },
};

interface Card {
  readonly type: string;
  readonly run: (terminal: Terminal) => void;
  /** Where reads take no locks, such a transaction has none, and a trace does not show it. */
  readonly onlyReads?: true;
}

/** The mix is a deck of 23 cards, as clause 5.2.4.2 allows. The names are those of the published traces. */
const DECK: readonly Card[] = [
  ...times(10, () => ({ type: 'neword', run: newOrder })),
  ...times(10, () => ({ type: 'payment', run: payment })),
  { type: 'ordstat', run: orderStatus, onlyReads: true },
  { type: 'delivery', run: delivery },
  { type: 'slev', run: stockLevel, onlyReads: true },
];

/** The models take the other random streams. */
const TERMINALS_STREAM = -1;

/** The largest transaction is a Stock-Level over 20 orders of 15 lines, with at most three locks a line. */
const requested = new KeySet(1024);

/** One pass through a warehouse's transactions. */
class Warehouse implements Terminal {
  readonly districts: readonly District[];
  readonly random: Random;
  readonly readsLock: boolean;
  readonly locksGaps: boolean;
  payments = 0;
  private readonly deck: Card[];
  private readonly firstKey: number;
  private count = 0;
  /** The locks of the transaction being made. They are not kept, since a large cluster has thousands of warehouses. */
  private locks: LockRequest[] = [];

  constructor(
    readonly home: number,
    readonly model: Model,
    { seed, isolation }: Settings,
  ) {
    ({ readsLock: this.readsLock, locksGaps: this.locksGaps } = ISOLATION[isolation]);
    this.districts = times(DISTRICTS, (id) => new District(home, id));
    this.random = randomFor(seed, TERMINALS_STREAM, home);
    this.deck = DECK.filter(({ onlyReads }) => this.readsLock || !onlyReads);
    this.firstKey = model.firstKeyOf(home);
  }

  get ended(): boolean {
    return this.count === this.model.decks * this.deck.length;
  }

  next(id: string): Transaction {
    const { type, run } = this.drawCard();
    requested.clear();
    run(this);
    const { locks } = this;
    this.locks = [];
    return { id, type, locks };
  }

  lock(warehouse: number, keyInWarehouse: number, mode: ModeName): void {
    const key = (warehouse === this.home ? this.firstKey : this.model.firstKeyOf(warehouse)) + keyInWarehouse;
    if (requested.add(key)) this.locks.push({ key, mode });
  }

  private drawCard(): Card {
    const { deck } = this;
    const top = this.count++ % deck.length;
    const drawn = top + below(this.random, deck.length - top);
    const card = deck[drawn];
    deck[drawn] = deck[top];
    deck[top] = card;
    return card;
  }
}

export function tpcc(settings: Settings): Workload {
  const { seed, warehouses, tpccModel, isolation } = settings;
  const model =
    tpccModel === 1 ? firstModel(seed, warehouses) : recordedModel(seed, warehouses, ISOLATION[isolation].readsLock);
  const all = times(warehouses, (home) => home);

  function inTurn(homes: readonly number[]): TransactionFeed {
    const streams: Warehouse[] = [];
    let turn = 0;
    return endlessFeed(() => {
      const round = Math.floor(turn / homes.length);
      const at = turn++ % homes.length;
      if (round === 0 || streams[at].ended) streams[at] = new Warehouse(homes[at], model, settings);
      return streams[at].next(String(round * warehouses + homes[at] + 1));
    });
  }

  function nameOfKey(key: Key): string | undefined {
    if (typeof key !== 'number') return undefined;
    const warehouse = Math.floor(key / model.keysPerWarehouse);
    const name = warehouse < warehouses && model.ranges.nameOf(key - model.firstKeyOf(warehouse), warehouse);
    return name ? `warehouse ${warehouse}, ${name}` : undefined;
  }

  return {
    endless: true,
    builtIn: true,
    repeatable: true,
    keysPerPartition: model.keysPerWarehouse,
    nameOfKey,
    open: (agents, nodes = 1) => dealStreams(all, inTurn, { agents, nodes }, BACKLOG_LOCKS),
  };
}
