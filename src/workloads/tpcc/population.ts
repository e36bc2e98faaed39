import { below, chance, type Random } from '../random.js';

// Sizes from clause 4.3 of the TPC-C specification. Everything is numbered from 0 here.
export const DISTRICTS = 10;
export const CUSTOMERS = 3000;
export const ITEMS = 100_000;
const LAST_NAMES = 1000;
const MIN_LINES = 5;
export const MAX_LINES = 15;
/** A district starts with one order for each customer, of which the last 900 are undelivered. */
export const LOADED_ORDERS = CUSTOMERS;
export const FIRST_UNDELIVERED = LOADED_ORDERS - 900;

export const REMOTE_LINE_SHARE = 0.01;
export const REMOTE_PAYMENT_SHARE = 0.15;
const BY_NAME_SHARE = 0.6;
export const STOCK_LEVEL_ORDERS = 20;

// These multipliers shuffle the loaded orders among the customers. Each undoes the other.
export const customerOfLoaded = (order: number): number => (order * 1237) % CUSTOMERS;
export const loadedOrderOf = (customer: number): number => (customer * 2173) % CUSTOMERS;

/** The specification's NURand(A, min, min + count − 1) − min, with the constant C at 0. */
function nonUniform(random: Random, a: number, min: number, count: number): number {
  return (below(random, a + 1) | (min + below(random, count))) % count;
}

export const drawCustomer = (random: Random): number => nonUniform(random, 1023, 1, CUSTOMERS);
export const drawItem = (random: Random): number => nonUniform(random, 8191, 1, ITEMS);
const drawLastName = (random: Random): number => nonUniform(random, 255, 0, LAST_NAMES);
export const drawLineCount = (random: Random): number => MIN_LINES + below(random, MAX_LINES - MIN_LINES + 1);

/** How a transaction finds its customer: `id` is the customer's number, or that of a last name. */
export interface Lookup {
  readonly byName: boolean;
  readonly id: number;
}

/** `nameShift` is how far NURand's constant C for look-ups lies from the one with which the names were loaded. */
export function drawLookup(random: Random, nameShift: number): Lookup {
  const byName = chance(random, BY_NAME_SHARE);
  return { byName, id: byName ? (drawLastName(random) + nameShift) % LAST_NAMES : drawCustomer(random) };
}

/** A district's index of customers by last name. */
export interface NameIndex {
  /** The customer of each index record. */
  readonly customers: readonly number[];
  /** The first record of each name, and after those the end of the index. */
  readonly starts: readonly number[];
}

/** The first 1,000 customers have one name each; the others draw theirs. */
export function loadNames(random: Random): NameIndex {
  const bearers = Array.from({ length: LAST_NAMES }, (_, name) => [name]);
  for (let customer = LAST_NAMES; customer < CUSTOMERS; customer++) bearers[drawLastName(random)].push(customer);
  const starts = [0];
  for (const { length } of bearers) starts.push(starts[starts.length - 1] + length);
  return { customers: bearers.flat(), starts };
}

/** Of all who bear a name, the one in the middle is meant. */
export function customerFound({ customers, starts }: NameIndex, { byName, id }: Lookup): number {
  return byName ? customers[(starts[id] + starts[id + 1] - 1) >> 1] : id;
}
