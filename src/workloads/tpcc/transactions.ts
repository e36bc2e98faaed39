import type { ModeName } from '../../protocol/modes.js';
import { below, chance, type Random } from '../random.js';
import type { District } from './district.js';
import * as keys from './keys.js';
import { Table } from './keys.js';
import { DISTRICTS, drawCustomer, drawLastName, drawRemote, ITEMS, type NameIndex } from './population.js';

/** What a transaction sees: its home warehouse, and a place to request locks. */
export interface Terminal {
  readonly home: number;
  readonly warehouses: number;
  readonly districts: readonly District[];
  readonly names: NameIndex;
  readonly random: Random;
  /** Only the first request for a key counts, so a row that is read and then written stays at S. */
  lock(warehouse: number, key: number, mode: ModeName): void;
}

const ROLLBACK_SHARE = 0.01;
const REMOTE_PAYMENT_SHARE = 0.15;
const BY_NAME_SHARE = 0.6;
const STOCK_LEVEL_ORDERS = 20;

/** A dozen numbers: insertion beats the built-in sort with its callback. */
function sorted(numbers: number[]): number[] {
  for (let next = 1; next < numbers.length; next++) {
    const value = numbers[next];
    let at = next;
    for (; at > 0 && numbers[at - 1] > value; at--) numbers[at] = numbers[at - 1];
    numbers[at] = value;
  }
  return numbers;
}

/** Scans the name index for one last name and picks the middle bearer. `readsRows` if the index lacks a column. */
function customerByName(t: Terminal, warehouse: number, district: number, readsRows: boolean): number {
  const { customers, starts } = t.names;
  const name = drawLastName(t.random);
  const end = starts[name + 1];
  t.lock(warehouse, Table.customer, 'IS');
  for (let record = starts[name]; record <= end; record++) {
    t.lock(warehouse, keys.nameRecord(district, record), 'S');
    if (readsRows && record < end) t.lock(warehouse, keys.customerRow(district, customers[record]), 'S');
  }
  return customers[(starts[name] + end - 1) >> 1];
}

function lockLines(t: Terminal, district: District, order: number, lines: number, mode: ModeName): void {
  const first = keys.firstLineRow(district.id, order);
  for (let line = 0; line < lines; line++) t.lock(t.home, first + line, mode);
}

/** The next-key lock that ends a scan of order lines. */
function lockLineAfter(t: Terminal, { id, nextOrder }: District, order: number, mode: ModeName): void {
  t.lock(t.home, order + 1 < nextOrder ? keys.firstLineRow(id, order + 1) : keys.afterOrderLines(id), mode);
}

/**
 * The published traces number every lock of a remote insert in the remote warehouse, even the parent row that its
 * foreign key reads and the index place in the home district. There they are new keys, and so new requests.
 */
function insertAsVisitor(t: Terminal, remote: number, district: number, parentTable: number): void {
  const parentRow = keys.visitorRecords(t.home, district, parentTable === Table.orders);
  t.lock(remote, parentTable, 'IS');
  t.lock(remote, parentRow, 'S');
  t.lock(remote, parentRow + 1, 'X');
}

export function newOrder(t: Terminal): void {
  const { home, random } = t;
  const district = t.districts[below(random, DISTRICTS)];
  const { id, nextOrder } = district;
  const rollsBack = chance(random, ROLLBACK_SHARE);
  const { customer, stock } = rollsBack ? district.drawOrder(random) : district.order(nextOrder);
  if (rollsBack) stock.pop();
  else district.enterOrder(customer);

  t.lock(home, Table.warehouse, 'IS');
  t.lock(home, keys.warehouseRow, 'S');
  t.lock(home, Table.customer, 'IS');
  t.lock(home, keys.customerRow(id, customer), 'S');
  t.lock(home, Table.district, 'IX');
  t.lock(home, keys.districtRow(id), 'X');
  t.lock(home, Table.orders, 'IX');
  t.lock(home, keys.afterOrders(id), 'X');
  t.lock(home, keys.afterOrdersOfCustomer(id, customer), 'X');
  t.lock(home, Table.newOrders, 'IX');
  // The foreign key of the new-order row reads the order just inserted.
  t.lock(home, keys.orderRow(id, nextOrder), 'S');
  t.lock(home, keys.afterNewOrders(id), 'X');
  t.lock(home, Table.item, 'IS');
  // Drivers sort the lines, so that two orders do not deadlock on stock.
  for (const row of sorted(stock)) {
    const supplier = (row / ITEMS) | 0;
    const item = row % ITEMS;
    t.lock(home, keys.itemRow(item), 'S');
    t.lock(supplier, Table.stock, 'IX');
    t.lock(supplier, keys.stockRow(item), 'X');
    t.lock(supplier, Table.orderLine, 'IX');
    if (supplier === home) t.lock(home, keys.afterOrderLines(id), 'X');
    else insertAsVisitor(t, supplier, id, Table.orders);
    t.lock(supplier, keys.afterLinesOfStock(item), 'X');
  }
  // The last item does not exist: the search ends on the record after the table.
  if (rollsBack) t.lock(home, keys.itemRow(ITEMS), 'S');
}

export function payment(t: Terminal): void {
  const { home, random } = t;
  const district = below(random, DISTRICTS);
  const remote = chance(random, REMOTE_PAYMENT_SHARE);
  const payerWarehouse = remote ? drawRemote(random, home, t.warehouses) : home;
  const payerDistrict = remote ? below(random, DISTRICTS) : district;

  t.lock(home, Table.warehouse, 'IX');
  t.lock(home, keys.warehouseRow, 'X');
  t.lock(home, Table.district, 'IX');
  t.lock(home, keys.districtRow(district), 'X');
  const byName = chance(random, BY_NAME_SHARE);
  const payer = byName ? customerByName(t, payerWarehouse, payerDistrict, false) : drawCustomer(random);
  t.lock(payerWarehouse, Table.customer, 'IX');
  t.lock(payerWarehouse, keys.customerRow(payerDistrict, payer), 'X');
  t.lock(payerWarehouse, Table.history, 'IX');
  t.lock(payerWarehouse, payerWarehouse === home ? keys.afterHistory : keys.afterHistoryOfVisitor(home), 'X');
  t.lock(payerWarehouse, keys.afterHistoryOfCustomer(payerDistrict, payer), 'X');
  if (payerWarehouse === home) t.lock(home, keys.afterHistoryOfDistrict(district), 'X');
  else insertAsVisitor(t, payerWarehouse, district, Table.district);
}

export function orderStatus(t: Terminal): void {
  const { home, random } = t;
  const district = t.districts[below(random, DISTRICTS)];
  const { id } = district;
  const customer = chance(random, BY_NAME_SHARE) ? customerByName(t, home, id, true) : drawCustomer(random);
  const order = district.lastOrderOf(customer);

  t.lock(home, Table.customer, 'IS');
  t.lock(home, keys.customerRow(id, customer), 'S');
  t.lock(home, Table.orders, 'IS');
  t.lock(home, keys.afterOrdersOfCustomer(id, customer), 'S');
  t.lock(home, keys.orderByCustomerRecord(id, order), 'S');
  t.lock(home, keys.orderRow(id, order), 'S');
  t.lock(home, Table.orderLine, 'IS');
  lockLines(t, district, order, district.order(order).stock.length, 'S');
  lockLineAfter(t, district, order, 'S');
}

export function delivery(t: Terminal): void {
  const { home } = t;
  t.lock(home, Table.newOrders, 'IS');
  for (const district of t.districts) {
    const { id, oldestUndelivered: order } = district;
    if (order === district.nextOrder) {
      t.lock(home, keys.afterNewOrders(id), 'S');
      continue;
    }
    const { customer, stock } = district.order(order);
    district.oldestUndelivered++;
    // Both rows are read before they are changed.
    t.lock(home, keys.newOrderRow(id, order), 'S');
    t.lock(home, Table.orders, 'IS');
    t.lock(home, keys.orderRow(id, order), 'S');
    t.lock(home, Table.orderLine, 'IX');
    lockLines(t, district, order, stock.length, 'X');
    lockLineAfter(t, district, order, 'X');
    t.lock(home, Table.customer, 'IX');
    t.lock(home, keys.customerRow(id, customer), 'X');
  }
}

export function stockLevel(t: Terminal): void {
  const { home } = t;
  const district = t.districts[below(t.random, DISTRICTS)];
  const { id, nextOrder } = district;
  const ordered: number[][] = [];

  t.lock(home, Table.district, 'IS');
  t.lock(home, keys.districtRow(id), 'S');
  t.lock(home, Table.orderLine, 'IS');
  for (let order = nextOrder - STOCK_LEVEL_ORDERS; order < nextOrder; order++) {
    const { stock } = district.order(order);
    lockLines(t, district, order, stock.length, 'S');
    ordered.push(stock);
  }
  lockLineAfter(t, district, nextOrder - 1, 'S');
  t.lock(home, Table.stock, 'IS');
  for (const stock of ordered) for (const row of stock) t.lock(home, keys.stockRow(row % ITEMS), 'S');
}
