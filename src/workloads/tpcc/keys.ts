import { CUSTOMERS, DISTRICTS, MAX_LINES } from './population.js';

/** Each warehouse has a lock of its own for each of the nine tables. */
export const Table = {
  warehouse: 0,
  district: 1,
  customer: 2,
  history: 3,
  orders: 4,
  newOrders: 5,
  orderLine: 6,
  item: 7,
  stock: 8,
} as const;

let numbered = Object.keys(Table).length;

function reserve(count: number): number {
  numbered += count;
  return numbered - count;
}

/**
 * NURand favours numbers that end in many one bits, which `mapping=modulo` would send to one Lock Agent. A real trace
 * numbers records by page and place instead, so these are scattered over a prime number of keys.
 */
const ITEM_KEYS = 100_003;
const CUSTOMER_KEYS = 30_011;
const SCATTER = 7919;

/** An order's keys are used again this many orders later, which keeps a warehouse's range fixed in an endless run. */
const ORDER_KEYS = 9973;

function perDistrict(): (district: number) => number {
  const first = reserve(DISTRICTS);
  return (district) => first + district;
}

function perItem(): (item: number) => number {
  const first = reserve(ITEM_KEYS);
  return (item) => first + ((item * SCATTER) % ITEM_KEYS);
}

function perCustomer(): (district: number, customer: number) => number {
  const first = reserve(CUSTOMER_KEYS);
  return (district, customer) => first + (((district * CUSTOMERS + customer) * SCATTER) % CUSTOMER_KEYS);
}

function perOrder(records: number): (district: number, order: number) => number {
  const first = reserve(DISTRICTS * ORDER_KEYS * records);
  return (district, order) => first + (district * ORDER_KEYS + (order % ORDER_KEYS)) * records;
}

// Rows and index records, numbered within their warehouse. An `after…` key is the record that follows a place in an
// index: InnoDB locks it to insert there, and to end a scan.
export const warehouseRow = reserve(1);
export const afterHistory = reserve(1);
export const districtRow = perDistrict();
export const afterOrders = perDistrict();
export const afterNewOrders = perDistrict();
export const afterOrderLines = perDistrict();
export const afterHistoryOfDistrict = perDistrict();
export const customerRow = perCustomer();
export const nameRecord = perCustomer();
export const afterOrdersOfCustomer = perCustomer();
export const afterHistoryOfCustomer = perCustomer();
export const itemRow = perItem();
export const stockRow = perItem();
export const afterLinesOfStock = perItem();
export const orderRow = perOrder(1);
export const newOrderRow = perOrder(1);
export const orderByCustomerRecord = perOrder(1);
export const firstLineRow = perOrder(MAX_LINES);

const VISITORS = 9973;
const firstVisitor = reserve(VISITORS * 4);

/** Two keys for the home district's records that a remote order line or a remote payment touches. */
export function visitorRecords(home: number, district: number, orderLine: boolean): number {
  return firstVisitor + ((home * DISTRICTS + district) % VISITORS) * 4 + (orderLine ? 2 : 0);
}

const firstVisitorHistory = reserve(VISITORS);

/**
 * The history table grows at the end of its last page, and the published traces name a lock by its page. The streams of
 * two warehouses soon stand many pages apart, so a remote payment does not meet the lock of the local ones.
 */
export function afterHistoryOfVisitor(home: number): number {
  return firstVisitorHistory + (home % VISITORS);
}

/** Odd, so that no table size that is a power of two puts the hot locks of all warehouses at the same addresses. */
export const KEYS_PER_WAREHOUSE = numbered | 1;
