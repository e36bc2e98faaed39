import { scramble } from '../../protocol/hash.js';
import { times } from '../../protocol/times.js';
import { below, type Random, randomFor } from '../random.js';
import type { Numbering } from './keys.js';
import {
  CUSTOMERS,
  customerFound,
  customerOfLoaded,
  DISTRICTS,
  drawCustomer,
  drawItem,
  drawLineCount,
  drawLookup,
  FIRST_UNDELIVERED,
  ITEMS,
  LOADED_ORDERS,
  type Lookup,
  loadedOrderOf,
  loadNames,
  REMOTE_LINE_SHARE,
  REMOTE_PAYMENT_SHARE,
  STOCK_LEVEL_ORDERS,
} from './population.js';

/**
 * The recording's length, in decks of 23 transactions for each warehouse. It is fitted: a much longer one has over 256K
 * keys, and the paper's baseline had no aborts in tables of that size.
 */
export const DECKS = 600;
/** NURand's C must differ by 65 to 119 between loading and look-ups. With 100, a name finds three customers on average. */
const NAME_SHIFT = 100;
/** The lines of the last loaded orders, which the first Stock-Levels of the ten districts read. */
export const LOADED_LINES_READ = 2000;
/** NURand favours the same items in each block of 8,192, so one block is drawn and stands for all twelve. */
const BLOCK_ITEMS = 8192;
const BLOCKS = Math.floor(ITEMS / BLOCK_ITEMS);

/** Numbers only the rows that the recording touches, densely and in order. Each of the blocks has the same ones. */
function touched(blocks: number, blockRows: number, ...lists: readonly (readonly number[])[]): Numbering {
  const places = new Int16Array(blockRows);
  for (const list of lists) for (let at = 0; at < list.length; at++) places[list[at]] = 1;
  const rows: number[] = [];
  for (let row = places.indexOf(1); row >= 0; row = places.indexOf(1, row + 1)) places[row] = rows.push(row) - 1;
  return {
    count: blocks * rows.length,
    placeOf: (row) => ((row / blockRows) | 0) * rows.length + places[row % blockRows],
    rowAt: (place) => Math.floor(place / rows.length) * blockRows + rows[place % rows.length],
  };
}

const inAllDistricts = (...customers: readonly (readonly number[])[]): Numbering =>
  touched(DISTRICTS, CUSTOMERS, ...customers);

/** Going through a list twelve times gives each of its items once in each block. */
export function itemAt(inBlock: readonly number[], line: number): number {
  const at = line % inBlock.length;
  const block = ((scramble(at) >>> 8) + ((line / inBlock.length) | 0)) % BLOCKS;
  return block * BLOCK_ITEMS + inBlock[at];
}

/** Which of a warehouse's payments, or of its order lines, go to another warehouse. Each that does is a visit. */
export class Visits {
  readonly count: number;
  /** For each input, one more than the number of its visit, or else 0. */
  private readonly visits: Int16Array;
  /** From 0 to 1: how far round the other warehouses each visit goes. */
  private readonly distances: number[] = [];

  constructor(random: Random, inputs: number, share: number) {
    this.count = Math.round(inputs * share);
    this.visits = new Int16Array(inputs);
    while (this.distances.length < this.count) {
      const input = below(random, inputs);
      this.visits[input] ||= this.distances.push(below(random, 2 ** 24) / 2 ** 24);
    }
  }

  /** −1 for an input that stays at home. */
  visitOf(input: number): number {
    return this.visits[input] - 1;
  }

  /** How many warehouses past its home a visit goes. All homes use the same step, so two never share a visit's keys. */
  stepOf(visit: number, warehouses: number): number {
    return visit < 0 ? 0 : 1 + Math.floor(this.distances[visit] * (warehouses - 1));
  }
}

/** Where the lines of each order begin, and after those the end. */
function drawLineStarts(random: Random, orders: number): number[] {
  const starts = [0];
  for (let order = 0; order < orders; order++) starts.push(starts[order] + drawLineCount(random));
  return starts;
}

/**
 * The inputs of one warehouse's recording, and the rows that they touch. All warehouses and seeds share it, and go through
 * it from different places. `readsLock` is whether a plain read takes locks, as it does only at serializable.
 */
export class Recording {
  private readonly random = randomFor(0, 0, 0);
  readonly names = loadNames(this.random);
  readonly orderCustomers = times(DECKS, () => drawCustomer(this.random));
  readonly paymentLookups = times(DECKS, () => drawLookup(this.random, NAME_SHIFT));
  readonly statusLookups = times(DECKS / DISTRICTS, () => drawLookup(this.random, NAME_SHIFT));
  readonly paymentVisits = new Visits(this.random, DISTRICTS * DECKS, REMOTE_PAYMENT_SHARE);
  readonly newLineStarts = drawLineStarts(this.random, DECKS);
  private readonly newLines = DISTRICTS * this.newLineStarts[DECKS];
  readonly lineVisits = new Visits(this.random, this.newLines, REMOTE_LINE_SHARE);
  /** These two are for `itemAt`. */
  readonly newItems = times(Math.ceil(this.newLines / BLOCKS), () => drawItem(this.random) % BLOCK_ITEMS);
  readonly loadedItems = times(Math.ceil(LOADED_LINES_READ / BLOCKS), () => below(this.random, BLOCK_ITEMS));
  readonly loadedOrders: Numbering;
  readonly loadedLineStarts: readonly number[];
  readonly touched: Readonly<Record<'items' | 'customers' | 'nameRecords' | 'buyers' | 'payers' | 'askers', Numbering>>;

  constructor(readonly readsLock: boolean) {
    const ifReadsLock = <T>(list: readonly T[]): readonly T[] => (readsLock ? list : []);
    const statusLookups = ifReadsLock(this.statusLookups);
    const payers = this.paymentLookups.map((lookup) => customerFound(this.names, lookup));
    const askers = statusLookups.map((lookup) => customerFound(this.names, lookup));
    const delivered = times(DECKS, (deck) => FIRST_UNDELIVERED + deck);
    const latest = ifReadsLock(times(STOCK_LEVEL_ORDERS, (back) => LOADED_ORDERS - 1 - back));
    const scanned = [...delivered, ...latest, ...askers.map(loadedOrderOf)];
    // A scan of an order's lines ends on the first line of the next order.
    const following = scanned.map((order) => Math.min(order + 1, LOADED_ORDERS - 1));
    this.loadedOrders = touched(1, LOADED_ORDERS, scanned, following);
    this.loadedLineStarts = drawLineStarts(this.random, this.loadedOrders.count);

    const bearers = this.recordsScanned(statusLookups).map((record) => this.names.customers[record]);
    this.touched = {
      items: touched(BLOCKS, BLOCK_ITEMS, this.newItems, ifReadsLock(this.loadedItems)),
      customers: inAllDistricts(this.orderCustomers, payers, askers, bearers, delivered.map(customerOfLoaded)),
      nameRecords: inAllDistricts(this.recordsScanned([...ifReadsLock(this.paymentLookups), ...statusLookups])),
      buyers: inAllDistricts(this.orderCustomers, askers),
      payers: inAllDistricts(payers),
      askers: inAllDistricts(askers),
    };
  }

  /** The name records that look-ups scan, and the one ending each scan: after the last name, the next district's first. */
  private recordsScanned(lookups: readonly Lookup[]): number[] {
    const { starts } = this.names;
    const ofName = (name: number): number[] =>
      times(starts[name + 1] - starts[name] + 1, (at) => (starts[name] + at) % CUSTOMERS);
    return lookups.flatMap(({ byName, id }) => (byName ? ofName(id) : []));
  }
}
