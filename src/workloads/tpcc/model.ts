import type { Random } from '../random.js';
import type { District } from './district.js';
import type { KeyOf, KeyRanges, Keys } from './keys.js';
import type { Lookup, NameIndex } from './population.js';

export interface Order {
  readonly customer: number;
  /** The stock row of each line: supplying warehouse × ITEMS + item. */
  readonly stock: number[];
}

/** The warehouse of a payment's customer. If that is a remote one, `visit` numbers the payment's keys there. */
export interface Payer {
  readonly warehouse: number;
  readonly district: number;
  readonly visit: number;
}

/** The locks that the traces have and model 1 lacks. */
export interface RecordedKeys {
  readonly visitorAfterNewOrders: KeyOf;
  /** The end of the page before a stock row, if that row is the first of its own page. */
  pageEndBefore(item: number): number | undefined;
  /** How many deleted rows a Delivery passes in each district before it finds the oldest new order. */
  readonly unpurgedRows: number;
}

/** What the setting `tpccModel` chooses: the inputs of the transactions, and the numbers of the keys. */
export interface Model {
  readonly keys: Keys;
  readonly recorded?: RecordedKeys;
  readonly ranges: KeyRanges;
  readonly keysPerWarehouse: number;
  readonly names: NameIndex;
  /** A warehouse starts again after this many decks of transactions. Until then, a district takes at most as many orders. */
  readonly decks: number;
  firstKeyOf(warehouse: number): number;
  /** An order that was loaded, has been entered, or is the next. */
  order(district: District, number: number): Order;
  rolledBackOrder(district: District, random: Random): Order;
  /** The number of this order's visit to a remote supplier, which selects its `visitor…` keys in that warehouse. */
  visitOf(district: District, number: number, supplier: number): number;
  /** `payments` is how many the warehouse has had before this one. */
  payerOf(district: District, payments: number, random: Random): Payer;
  paymentLookup(random: Random): Lookup;
  statusLookup(random: Random): Lookup;
}
