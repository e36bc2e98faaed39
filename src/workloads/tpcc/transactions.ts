import type { ModeName } from '../../protocol/modes.js';
import { below, chance, type Random } from '../random.js';
import type { District } from './district.js';
import type { Model } from './model.js';
import { customerFound, DISTRICTS, ITEMS, LOADED_ORDERS, type Lookup, STOCK_LEVEL_ORDERS } from './population.js';

/** What InnoDB locks at an isolation level, besides the rows that it changes and those that foreign keys refer to. */
export interface Isolation {
  /** Whether a plain read takes S locks. Otherwise it reads a snapshot. */
  readonly readsLock: boolean;
  /** Whether a search also locks the record that ends it, to keep inserts out of the gap. */
  readonly locksGaps: boolean;
}

/** What a transaction sees: its home warehouse, and a place to request locks. */
export interface Terminal extends Isolation {
  readonly home: number;
  readonly model: Model;
  readonly districts: readonly District[];
  readonly random: Random;
  payments: number;
  /** Only the first request for a key counts, so a row that is read and then written stays at S. */
  lock(warehouse: number, key: number, mode: ModeName): void;
}

const ROLLBACK_SHARE = 0.01;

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

/** A look-up by name scans the name index. With `readsRows`, it needs a column that the index lacks, and locks rows too. */
function findCustomer(t: Terminal, warehouse: number, district: number, lookup: Lookup, readsRows: boolean): number {
  const { keys, names } = t.model;
  if (lookup.byName && t.readsLock) {
    const end = names.starts[lookup.id + 1];
    t.lock(warehouse, keys.tables.customer, 'IS');
    for (let record = names.starts[lookup.id]; record <= end; record++) {
      t.lock(warehouse, keys.nameRecord(district, record), 'S');
      if (readsRows && record < end) t.lock(warehouse, keys.customerRow(district, names.customers[record]), 'S');
    }
  }
  return customerFound(names, lookup);
}

function lockLines(t: Terminal, district: District, order: number, lines: number, mode: ModeName): void {
  const first = t.model.keys.firstLineRow(district, order);
  for (let line = 0; line < lines; line++) t.lock(t.home, first + line, mode);
}

/** The next-key lock that ends a scan of order lines. */
function lockLineAfter(t: Terminal, district: District, order: number, mode: ModeName): void {
  const { keys } = t.model;
  const isLast = order + 1 === district.nextOrder;
  if (t.locksGaps)
    t.lock(t.home, isLast ? keys.afterOrderLines(district.id) : keys.firstLineRow(district, order + 1), mode);
}

/** A search for the first row of a page arrives at the end of the page before, and locks that too. */
function lockPageEnd(t: Terminal, warehouse: number, item: number, mode: ModeName): void {
  const pageEnd = t.model.recorded?.pageEndBefore(item);
  if (pageEnd !== undefined) t.lock(warehouse, pageEnd, mode);
}

/** Draws a district. If it has had all the orders that the recording holds, the next district with room is taken. */
function districtWithRoom({ districts, model, random }: Terminal): District {
  let id = below(random, DISTRICTS);
  while (districts[id].nextOrder === LOADED_ORDERS + model.decks) id = (id + 1) % DISTRICTS;
  return districts[id];
}

function readItem(t: Terminal, warehouse: number, item: number): void {
  if (!t.readsLock) return;
  t.lock(warehouse, t.model.keys.tables.item, 'IS');
  t.lock(warehouse, t.model.keys.itemRow(item), 'S');
}

/**
 * The published traces give every lock of a remote order line a key in the supplying warehouse, even the locks on the home
 * district's order and index, so these count as new requests. The parser that made the traces also stays with a warehouse
 * until a line names another, and then repeats the lock before that line with a key in the new warehouse.
 */
function orderLines(t: Terminal, district: District, order: number, stock: number[], rollsBack: boolean): void {
  const { home, model } = t;
  const { keys, recorded } = model;
  let named = home;
  for (let line = 0; line < stock.length; line++) {
    const supplier = (stock[line] / ITEMS) | 0;
    const item = stock[line] % ITEMS;
    const visit = supplier === home ? undefined : model.visitOf(district, order, supplier);
    readItem(t, named, item);
    if (recorded && supplier !== named) {
      named = supplier;
      if (t.readsLock) t.lock(supplier, keys.itemRow(item), 'S');
      else if (visit !== undefined) t.lock(supplier, recorded.visitorAfterNewOrders(visit), 'X');
    }
    t.lock(supplier, keys.tables.stock, 'IX');
    if (t.locksGaps) lockPageEnd(t, supplier, item, 'X');
    t.lock(supplier, keys.stockRow(item), 'X');
    // InnoDB asks for the table only at a transaction's first insert.
    if (line === 0 || !recorded) t.lock(supplier, keys.tables.order_line, 'IX');
    if (visit === undefined) t.lock(home, keys.afterOrderLines(district.id), 'X');
    else {
      t.lock(supplier, keys.tables.orders, 'IS');
      t.lock(supplier, keys.visitorOrder(visit), 'S');
      t.lock(supplier, keys.visitorAfterOrderLines(visit), 'X');
    }
    // The check of a foreign key locks the end of a page at every level.
    if (!t.locksGaps) lockPageEnd(t, supplier, item, 'S');
    t.lock(supplier, keys.afterLinesOfStock(item), 'X');
  }
  // The last item does not exist: the search ends on the record after the table.
  if (rollsBack) readItem(t, named, ITEMS);
}

export function newOrder(t: Terminal): void {
  const { home, model, random } = t;
  const { keys } = model;
  const district = districtWithRoom(t);
  const { id, nextOrder } = district;
  const rollsBack = chance(random, ROLLBACK_SHARE);
  const { customer, stock } = rollsBack ? model.rolledBackOrder(district, random) : model.order(district, nextOrder);
  if (rollsBack) stock.pop();
  else district.enterOrder(customer);

  const readCustomer = (): void => {
    t.lock(home, keys.tables.customer, 'IS');
    t.lock(home, keys.customerRow(id, customer), 'S');
  };
  if (t.readsLock) {
    t.lock(home, keys.tables.warehouse, 'IS');
    t.lock(home, keys.warehouseRow, 'S');
    readCustomer();
  }
  t.lock(home, keys.tables.district, 'IX');
  t.lock(home, keys.districtRow(id), 'X');
  t.lock(home, keys.tables.orders, 'IX');
  t.lock(home, keys.afterOrders(id), 'X');
  // The foreign key of the order reads its customer, and that of the new-order row reads the order just inserted.
  if (!t.readsLock) readCustomer();
  t.lock(home, keys.afterOrdersOfCustomer(id, customer), 'X');
  t.lock(home, keys.tables.new_orders, 'IX');
  t.lock(home, keys.orderRow(district, nextOrder), 'S');
  t.lock(home, keys.afterNewOrders(id), 'X');
  // Drivers sort the lines, so that two orders do not deadlock on stock.
  orderLines(t, district, nextOrder, sorted(stock), rollsBack);
}

export function payment(t: Terminal): void {
  const { home, model, random } = t;
  const { keys } = model;
  const own = t.districts[below(random, DISTRICTS)];
  const { warehouse, district, visit } = model.payerOf(own, t.payments++, random);
  const isRemote = warehouse !== home;

  t.lock(home, keys.tables.warehouse, 'IX');
  t.lock(home, keys.warehouseRow, 'X');
  t.lock(home, keys.tables.district, 'IX');
  t.lock(home, keys.districtRow(own.id), 'X');
  // As in `orderLines`, the traces repeat the last lock in the remote warehouse: the district's S if reads lock, else its X.
  if (isRemote && model.recorded) t.lock(warehouse, keys.visitorDistrict(visit), t.readsLock ? 'S' : 'X');
  const payer = findCustomer(t, warehouse, district, model.paymentLookup(random), false);
  t.lock(warehouse, keys.tables.customer, 'IX');
  t.lock(warehouse, keys.customerRow(district, payer), 'X');
  t.lock(warehouse, keys.tables.history, 'IX');
  // A remote payment has its own key: the traces name a lock by its page, and two warehouses' histories end pages apart.
  t.lock(warehouse, isRemote ? keys.visitorAfterHistory(visit) : keys.afterHistory, 'X');
  t.lock(warehouse, keys.afterHistoryOfCustomer(district, payer), 'X');
  if (isRemote) {
    t.lock(warehouse, keys.tables.district, 'IS');
    t.lock(warehouse, keys.visitorDistrict(visit), 'S');
    t.lock(warehouse, keys.visitorAfterHistoryOfDistrict(visit), 'X');
  } else t.lock(home, keys.afterHistoryOfDistrict(own.id), 'X');
}

export function orderStatus(t: Terminal): void {
  const { home, model, random } = t;
  const { keys } = model;
  const district = t.districts[below(random, DISTRICTS)];
  const { id } = district;
  const customer = findCustomer(t, home, id, model.statusLookup(random), true);
  const order = district.lastOrderOf(customer);

  t.lock(home, keys.tables.customer, 'IS');
  t.lock(home, keys.customerRow(id, customer), 'S');
  t.lock(home, keys.tables.orders, 'IS');
  t.lock(home, keys.afterOrdersOfCustomer(id, customer), 'S');
  t.lock(home, keys.orderByCustomerRecord(district, order), 'S');
  t.lock(home, keys.orderRow(district, order), 'S');
  t.lock(home, keys.tables.order_line, 'IS');
  lockLines(t, district, order, model.order(district, order).stock.length, 'S');
  lockLineAfter(t, district, order, 'S');
}

export function delivery(t: Terminal): void {
  const { home, model, readsLock } = t;
  const { keys, recorded } = model;
  // The new order and the order are read before they are changed, so the first request is that of the read if it locks.
  const [intent, mode] = readsLock ? (['IS', 'S'] as const) : (['IX', 'X'] as const);
  const passed = readsLock && recorded ? recorded.unpurgedRows : 0;
  t.lock(home, keys.tables.new_orders, intent);
  for (const district of t.districts) {
    const { id, oldestUndelivered: order } = district;
    if (order === district.nextOrder) {
      t.lock(home, keys.afterNewOrders(id), 'S');
      continue;
    }
    const { customer, stock } = model.order(district, order);
    district.oldestUndelivered++;
    for (let row = order - passed; row <= order; row++) t.lock(home, keys.newOrderRow(district, row), mode);
    t.lock(home, keys.tables.orders, intent);
    t.lock(home, keys.orderRow(district, order), mode);
    t.lock(home, keys.tables.order_line, 'IX');
    lockLines(t, district, order, stock.length, 'X');
    lockLineAfter(t, district, order, 'X');
    t.lock(home, keys.tables.customer, 'IX');
    t.lock(home, keys.customerRow(id, customer), 'X');
  }
}

export function stockLevel(t: Terminal): void {
  const { home, model } = t;
  const { keys } = model;
  const district = t.districts[below(t.random, DISTRICTS)];
  const { id, nextOrder } = district;
  const ordered: number[][] = [];

  t.lock(home, keys.tables.district, 'IS');
  t.lock(home, keys.districtRow(id), 'S');
  t.lock(home, keys.tables.order_line, 'IS');
  for (let order = nextOrder - STOCK_LEVEL_ORDERS; order < nextOrder; order++) {
    const { stock } = model.order(district, order);
    lockLines(t, district, order, stock.length, 'S');
    ordered.push(stock);
  }
  lockLineAfter(t, district, nextOrder - 1, 'S');
  t.lock(home, keys.tables.stock, 'IS');
  for (const stock of ordered) {
    for (const row of stock) {
      lockPageEnd(t, home, row % ITEMS, 'S');
      t.lock(home, keys.stockRow(row % ITEMS), 'S');
    }
  }
}
