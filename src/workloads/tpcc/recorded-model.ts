import { absorb } from '../../protocol/hash.js';
import { below } from '../random.js';
import type { District } from './district.js';
import { type KeyOf, type KeyOfOrder, KeyRanges } from './keys.js';
import type { Model, Order } from './model.js';
import { customerOfLoaded, DISTRICTS, FIRST_UNDELIVERED, ITEMS, LOADED_ORDERS } from './population.js';
import { DECKS, itemAt, LOADED_LINES_READ, Recording, type Visits } from './recording.js';

/**
 * Fitted to the traces' count of S locks. The runs without waiting show that the rest of them are in transactions that
 * seldom abort, and a locking read does lock deleted rows until they are purged.
 */
const UNPURGED_ROWS = 5;
/** A stock row takes about 315 bytes, and InnoDB fills fifteen sixteenths of a page of 16 kB. */
const STOCK_ROWS_A_PAGE = 48;
/** Real warehouses touch different numbers of rows, so their hot locks do not lie at equal distances. */
const UNUSED_KEYS = 2048;

const recordings = new Map<boolean, Recording>();

function recordingFor(readsLock: boolean): Recording {
  const recording = recordings.get(readsLock) ?? new Recording(readsLock);
  recordings.set(readsLock, recording);
  return recording;
}

type Place = Pick<District, 'warehouse' | 'id'>;

/** The recording's orders, loaded ones first. Each district enters both lists at a place of its own, and goes round. */
class OrderPlaces {
  readonly loaded: number;

  constructor(
    private readonly recording: Recording,
    private readonly seed: number,
  ) {
    this.loaded = recording.loadedOrders.count;
  }

  placeOf(district: Place, order: number): number {
    const entry = this.entryOf(district);
    if (order >= LOADED_ORDERS) return this.loaded + ((order + entry) % DECKS);
    return (this.recording.loadedOrders.placeOf(order) + entry) % this.loaded;
  }

  orderAt(district: Place, place: number): number {
    const before = (at: number, count: number): number => (at + count - (this.entryOf(district) % count)) % count;
    if (place < this.loaded) return this.recording.loadedOrders.rowAt(before(place, this.loaded));
    return LOADED_ORDERS + before(place - this.loaded + DECKS - (LOADED_ORDERS % DECKS), DECKS);
  }

  private entryOf({ warehouse, id }: Place): number {
    return absorb(this.seed, warehouse * DISTRICTS + id) >>> 4;
  }
}

/**
 * The traces number their locks in the order of their names as text, which begin with the number of the table's file.
 * Those are 6 to 14 in the order of the schema, so `new_orders`, the 10, comes first. The table locks come last.
 */
function numberKeys(recording: Recording, orders: OrderPlaces, warehouses: number) {
  const { touched, lineVisits, paymentVisits, loadedLineStarts, newLineStarts, readsLock } = recording;
  const ranges = new KeyRanges();
  const loadedLines = loadedLineStarts[orders.loaded];
  const lineStarts = [...loadedLineStarts, ...newLineStarts.slice(1).map((start) => loadedLines + start)];

  const inDistricts = (count: number, name: (district: Place, at: number) => string): number =>
    ranges.reserve(DISTRICTS * count, (place, warehouse) => {
      const id = Math.floor(place / count);
      return `district ${id}, ${name({ warehouse, id }, place % count)}`;
    });
  const perOrder = (from: number, count: number, noun: string): KeyOfOrder => {
    const first = inDistricts(count, (district, at) => `${noun} ${orders.orderAt(district, from + at)}`);
    return (district, order) => first + district.id * count + orders.placeOf(district, order) - from;
  };
  const perVisit = (visits: Visits, noun: string, count = visits.count): KeyOf => {
    const first = ranges.reserve(count, (visit, warehouse) => {
      const visitor = (warehouse + warehouses - visits.stepOf(visit, warehouses)) % warehouses;
      return `${noun} of warehouse ${visitor}, visit ${visit}`;
    });
    return (visit) => first + visit;
  };

  const [oldest, newOrders] = [FIRST_UNDELIVERED - UNPURGED_ROWS, DECKS + UNPURGED_ROWS];
  const firstNewOrder = inDistricts(newOrders, (_, at) => `new order ${oldest + at}`);
  const newOrderRow: KeyOfOrder = ({ id }, order) => firstNewOrder + id * newOrders + order - oldest;
  const afterNewOrders = ranges.perDistrict(', end of new orders');
  const visitorAfterNewOrders = perVisit(lineVisits, 'end of new orders', readsLock ? 0 : lineVisits.count);

  const orderRow = perOrder(0, orders.loaded + DECKS, 'order');
  const afterOrders = ranges.perDistrict(', end of orders');
  const visitorOrder = perVisit(lineVisits, 'order');
  const afterOrdersOfCustomer = ranges.perCustomer(touched.buyers, 'end of orders of customer');
  const loadedOrderRecord = ranges.perCustomer(touched.askers, 'index record of the first order of customer');
  const newOrderRecord = perOrder(orders.loaded, readsLock ? DECKS : 0, 'index record of order');
  const orderByCustomerRecord: KeyOfOrder = (district, order) =>
    order < LOADED_ORDERS ? loadedOrderRecord(district.id, customerOfLoaded(order)) : newOrderRecord(district, order);

  // The recording ends before a new order is delivered, so only reads lock the lines of one.
  const lines = readsLock ? lineStarts[orders.loaded + DECKS] : loadedLines;
  const firstLine = inDistricts(lines + 1, (district, at) => {
    if (at === lines) return 'end of order lines';
    const place = lineStarts.findLastIndex((start) => start <= at);
    return `order ${orders.orderAt(district, place)}, line ${at - lineStarts[place]}`;
  });
  const firstLineRow: KeyOfOrder = (district, order) =>
    firstLine + district.id * (lines + 1) + lineStarts[orders.placeOf(district, order)];
  const afterOrderLines: KeyOf = (id) => firstLine + id * (lines + 1) + lines;
  const visitorAfterOrderLines = perVisit(lineVisits, 'end of order lines');
  const afterLinesOfStock = ranges.perItem(touched.items, 'end of lines of stock');

  const knownItem = ranges.perItem(readsLock ? touched.items : { ...touched.items, count: 0 }, 'item');
  const afterItems = ranges.single('end of items');
  const itemRow: KeyOf = (item) => (item === ITEMS ? afterItems : knownItem(item));
  const stockRow = ranges.perItem(touched.items, 'stock');
  const firstPageEnd = ranges.reserve(
    Math.ceil(touched.items.count / STOCK_ROWS_A_PAGE),
    (page) => `end of the page before stock ${touched.items.rowAt(page * STOCK_ROWS_A_PAGE)}`,
  );
  const pageEndBefore = (item: number): number | undefined => {
    const place = touched.items.placeOf(item);
    return place % STOCK_ROWS_A_PAGE === 0 ? firstPageEnd + place / STOCK_ROWS_A_PAGE : undefined;
  };

  const keys = {
    ...{ newOrderRow, afterNewOrders, orderRow, afterOrders, visitorOrder, afterOrdersOfCustomer },
    ...{ orderByCustomerRecord, firstLineRow, afterOrderLines, visitorAfterOrderLines, afterLinesOfStock },
    ...{ itemRow, stockRow },
    warehouseRow: ranges.single('warehouse row'),
    districtRow: ranges.perDistrict(),
    visitorDistrict: perVisit(paymentVisits, 'district'),
    customerRow: ranges.perCustomer(touched.customers, 'customer'),
    nameRecord: ranges.perCustomer(touched.nameRecords, 'name record'),
    afterHistory: ranges.single('end of history'),
    visitorAfterHistory: perVisit(paymentVisits, 'end of history'),
    afterHistoryOfCustomer: ranges.perCustomer(touched.payers, 'end of history of customer'),
    afterHistoryOfDistrict: ranges.perDistrict(', end of history'),
    visitorAfterHistoryOfDistrict: perVisit(paymentVisits, 'end of history of a district'),
    tables: ranges.tables(),
  };
  return { keys, ranges, recorded: { visitorAfterNewOrders, pageEndBefore, unpurgedRows: UNPURGED_ROWS } };
}

/** `tpccModel=2`: a finite recording that is replayed, in which only the locks that it touches have a number. */
export function recordedModel(seed: number, warehouses: number, readsLock: boolean): Model {
  const recording = recordingFor(readsLock);
  const { newLineStarts, loadedLineStarts, newItems, loadedItems, lineVisits, paymentVisits } = recording;
  const orders = new OrderPlaces(recording, absorb(seed, 0));
  const numbered = numberKeys(recording, orders, warehouses);
  const keysPerWarehouse = (numbered.ranges.count + UNUSED_KEYS) | 1;
  const [keySeed, paymentSeed] = [absorb(seed, 1), absorb(seed, 2)];
  const hostOf = (home: number, visits: Visits, visit: number): number =>
    (home + visits.stepOf(visit, warehouses)) % warehouses;
  /** Among the new lines of all ten districts. */
  const firstLineOf = ({ id }: District, place: number): number => id * newLineStarts[DECKS] + newLineStarts[place];

  function loadedOrder(district: District, number: number): Order {
    const place = orders.placeOf(district, number);
    const skipped = (district.id * LOADED_LINES_READ) / DISTRICTS;
    const stock: number[] = [];
    for (let line = loadedLineStarts[place]; line < loadedLineStarts[place + 1]; line++)
      stock.push(district.warehouse * ITEMS + itemAt(loadedItems, skipped + line));
    return { customer: customerOfLoaded(number), stock };
  }

  function order(district: District, number: number): Order {
    if (number < LOADED_ORDERS) return loadedOrder(district, number);
    const place = orders.placeOf(district, number) - orders.loaded;
    const stock: number[] = [];
    const end = firstLineOf(district, place + 1);
    for (let line = firstLineOf(district, place); line < end; line++)
      stock.push(hostOf(district.warehouse, lineVisits, lineVisits.visitOf(line)) * ITEMS + itemAt(newItems, line));
    return { customer: recording.orderCustomers[place], stock };
  }

  return {
    ...numbered,
    keysPerWarehouse,
    names: recording.names,
    decks: DECKS,
    firstKeyOf: (warehouse) => warehouse * keysPerWarehouse + ((absorb(keySeed, warehouse) >>> 1) % UNUSED_KEYS),
    order,
    rolledBackOrder: (district) => order(district, district.nextOrder),
    visitOf(district, number, supplier) {
      const line = order(district, number).stock.findIndex((row) => Math.floor(row / ITEMS) === supplier);
      return lineVisits.visitOf(firstLineOf(district, orders.placeOf(district, number) - orders.loaded) + line);
    },
    payerOf({ warehouse, id }, payments, random) {
      const visit = paymentVisits.visitOf(((absorb(paymentSeed, warehouse) >>> 4) + payments) % (DISTRICTS * DECKS));
      const district = visit < 0 ? id : below(random, DISTRICTS);
      return { warehouse: hostOf(warehouse, paymentVisits, visit), district, visit };
    },
    paymentLookup: (random) => recording.paymentLookups[below(random, recording.paymentLookups.length)],
    statusLookup: (random) => recording.statusLookups[below(random, recording.statusLookups.length)],
  };
}
