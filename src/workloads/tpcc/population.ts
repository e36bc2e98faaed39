import { below, type Random } from '../random.js';

// Sizes from clause 4.3 of the TPC-C specification. Everything is numbered from 0 here.
export const DISTRICTS = 10;
export const CUSTOMERS = 3000;
export const ITEMS = 100_000;
const LAST_NAMES = 1000;
export const MIN_LINES = 5;
export const MAX_LINES = 15;
/** A district starts with one order for each customer, of which the last 900 are undelivered. */
export const LOADED_ORDERS = CUSTOMERS;
export const LOADED_UNDELIVERED = 900;

/** The specification's NURand(A, min, min + count − 1) − min, with the constant C at 0. */
function nonUniform(random: Random, a: number, min: number, count: number): number {
  return (below(random, a + 1) | (min + below(random, count))) % count;
}

export const drawCustomer = (random: Random): number => nonUniform(random, 1023, 1, CUSTOMERS);
export const drawItem = (random: Random): number => nonUniform(random, 8191, 1, ITEMS);
export const drawLastName = (random: Random): number => nonUniform(random, 255, 0, LAST_NAMES);

/** Any warehouse but `home`, if there is one. */
export function drawRemote(random: Random, home: number, warehouses: number): number {
  return (home + 1 + below(random, warehouses - 1)) % warehouses;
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
