import { below, chance, type Random, randomFor } from '../random.js';
import type { District } from './district.js';
import { type KeyOf, type KeyOfOrder, KeyRanges, type Keys, type Numbering } from './keys.js';
import type { Model, Order } from './model.js';
import {
  customerOfLoaded,
  DISTRICTS,
  drawCustomer,
  drawItem,
  drawLineCount,
  drawLookup,
  ITEMS,
  LOADED_ORDERS,
  loadNames,
  MAX_LINES,
  REMOTE_LINE_SHARE,
  REMOTE_PAYMENT_SHARE,
} from './population.js';

// `tpccModel=1`, the generator of 0.1 and 0.2. Saved runs rest on every number and every random draw in this file.

/** Districts take the random streams from 0 up. */
const NAMES_STREAM = -2;
/** An order's keys are used again this many orders later, which keeps a warehouse's range fixed in an endless run. */
const ORDER_KEYS = 9973;
const VISITORS = 9973;
const SCATTER = 7919;

/** NURand favours numbers that end in many one bits, which `mapping=modulo` would send to one Lock Agent. */
function scattered(prime: number): Numbering {
  const rowAt = (place: number): number => {
    let multiple = place;
    while (multiple % SCATTER !== 0) multiple += prime;
    return multiple / SCATTER;
  };
  return { count: prime, placeOf: (row) => (row * SCATTER) % prime, rowAt };
}

function numberKeys(ranges: KeyRanges): Keys {
  const [items, customers] = [scattered(100_003), scattered(30_011)];
  const perOrder = (records: number, noun: string): KeyOfOrder => {
    const first = ranges.reserve(DISTRICTS * ORDER_KEYS * records, (place) => {
      const order = Math.floor(place / records);
      const line = records > 1 ? `, line ${place % records}` : '';
      return `district ${Math.floor(order / ORDER_KEYS)}, ${noun} ${order % ORDER_KEYS}${line}`;
    });
    return ({ id }, order) => first + (id * ORDER_KEYS + (order % ORDER_KEYS)) * records;
  };
  const own = {
    tables: ranges.tables(),
    warehouseRow: ranges.single('warehouse row'),
    afterHistory: ranges.single('end of history'),
    districtRow: ranges.perDistrict(),
    afterOrders: ranges.perDistrict(', end of orders'),
    afterNewOrders: ranges.perDistrict(', end of new orders'),
    afterOrderLines: ranges.perDistrict(', end of order lines'),
    afterHistoryOfDistrict: ranges.perDistrict(', end of history'),
    customerRow: ranges.perCustomer(customers, 'customer'),
    nameRecord: ranges.perCustomer(customers, 'name record'),
    afterOrdersOfCustomer: ranges.perCustomer(customers, 'end of orders of customer'),
    afterHistoryOfCustomer: ranges.perCustomer(customers, 'end of history of customer'),
    itemRow: ranges.perItem(items, 'item'),
    stockRow: ranges.perItem(items, 'stock'),
    afterLinesOfStock: ranges.perItem(items, 'end of lines of stock'),
    orderRow: perOrder(1, 'order'),
    newOrderRow: perOrder(1, 'new order'),
    orderByCustomerRecord: perOrder(1, 'index record of order'),
    firstLineRow: perOrder(MAX_LINES, 'order'),
  };
  const firstVisitor = ranges.reserve(VISITORS * 4, (place) => `remote ${place % 4 < 2 ? 'payment' : 'order line'}`);
  const firstHistory = ranges.reserve(VISITORS, () => 'remote payment, end of history');
  const visitor =
    (record: number): KeyOf =>
    (visit) =>
      firstVisitor + (visit % VISITORS) * 4 + record;
  return {
    ...own,
    visitorDistrict: visitor(0),
    visitorAfterHistoryOfDistrict: visitor(1),
    visitorOrder: visitor(2),
    visitorAfterOrderLines: visitor(3),
    visitorAfterHistory: (visit) => firstHistory + Math.floor(visit / DISTRICTS),
  };
}

/** Every row that an endless run could touch has a key, and the hot ones come first. */
export function firstModel(seed: number, warehouses: number): Model {
  const ranges = new KeyRanges();
  const keys = numberKeys(ranges);
  const keysPerWarehouse = ranges.count | 1;
  const numberOf = ({ warehouse, id }: District): number => warehouse * DISTRICTS + id;
  const drawRemote = (random: Random, home: number): number => (home + 1 + below(random, warehouses - 1)) % warehouses;

  function drawOrder({ warehouse }: District, random: Random): Order {
    const stock: number[] = [];
    for (let left = drawLineCount(random); left > 0; left--) {
      const supplier = chance(random, REMOTE_LINE_SHARE) ? drawRemote(random, warehouse) : warehouse;
      stock.push(supplier * ITEMS + drawItem(random));
    }
    return { customer: drawCustomer(random), stock };
  }

  return {
    keys,
    ranges,
    keysPerWarehouse,
    names: loadNames(randomFor(seed, NAMES_STREAM, 0)),
    decks: Number.POSITIVE_INFINITY,
    firstKeyOf: (warehouse) => warehouse * keysPerWarehouse,
    order(district, number) {
      const random = randomFor(seed, numberOf(district), number);
      if (number >= LOADED_ORDERS) return drawOrder(district, random);
      const stock: number[] = [];
      for (let left = drawLineCount(random); left > 0; left--)
        stock.push(district.warehouse * ITEMS + below(random, ITEMS));
      return { customer: customerOfLoaded(number), stock };
    },
    rolledBackOrder: drawOrder,
    visitOf: numberOf,
    payerOf(district, _, random) {
      const { warehouse, id } = district;
      const visit = numberOf(district);
      if (!chance(random, REMOTE_PAYMENT_SHARE)) return { warehouse, district: id, visit };
      return { warehouse: drawRemote(random, warehouse), district: below(random, DISTRICTS), visit };
    },
    paymentLookup: (random) => drawLookup(random, 0),
    statusLookup: (random) => drawLookup(random, 0),
  };
}
