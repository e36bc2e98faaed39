import { absorb } from '../../protocol/hash.js';
import { below } from '../random.js';
import type { District } from './district.js';
import { type KeyOf, type KeyOfOrder, KeyRanges, type Keys } from './keys.js';
import type { Model, Order, RecordedKeys } from './model.js';
import { customerOfLoaded, DISTRICTS, FIRST_UNDELIVERED, ITEMS, LOADED_ORDERS } from './population.js';
import { DECKS, itemAt, LOADED_LINES_READ, Recording, type Visits } from './recording.js';

/**
 * How many deleted rows a Delivery locks in each district, fitted to the published traces' count of S locks. A locking read
 * locks such rows until they are purged, and the no-wait runs put the extra S locks in transactions that seldom abort.
 */
const UNPURGED_ROWS = 5;
/** A stock row takes about 315 bytes, and InnoDB fills fifteen sixteenths of a page of 16 kB. */
const STOCK_ROWS_A_PAGE = 48;
/** Real warehouses differ in size, so each one's keys are shifted by up to this much, to space their hot locks unevenly. */
const UNUSED_KEYS = 2048;

const recordings = new Map<boolean, Recording>();

function recordingFor(readsLock: boolean): Recording {
  const recording = recordings.get(readsLock) ?? new Recording(readsLock);
  recordings.set(readsLock, recording);
  return recording;
}

type Place = Pick<District, 'warehouse' | 'id'>;

/** Places orders in the recording's two lists, loaded and then new. Each district starts at its own offset, and wraps. */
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

/** Ranges for the rows whose place depends on the recording's orders and visits. */
class RecordedRanges extends KeyRanges {
  constructor(
    private readonly recording: Recording,
    private readonly orders: OrderPlaces,
    private readonly warehouses: number,
  ) {
    super();
  }

  newOrderRows(): KeyOfOrder {
    const [oldest, count] = [FIRST_UNDELIVERED - UNPURGED_ROWS, DECKS + UNPURGED_ROWS];
    const first = this.inDistricts(count, (_, at) => `new order ${oldest + at}`);
    return ({ id }, order) => first + id * count + order - oldest;
  }

  /** For `count` of the orders' places, from the place `from` on. */
  perOrder(from: number, count: number, noun: string): KeyOfOrder {
    const { orders } = this;
    const first = this.inDistricts(count, (district, at) => `${noun} ${orders.orderAt(district, from + at)}`);
    return (district, order) => first + district.id * count + orders.placeOf(district, order) - from;
  }

  orderRecords(): KeyOfOrder {
    const { touched, readsLock } = this.recording;
    const ofLoaded = this.perCustomer(touched.askers, 'index record of the first order of customer');
    const ofNew = this.perOrder(this.orders.loaded, readsLock ? DECKS : 0, 'index record of order');
    return (district, order) =>
      order < LOADED_ORDERS ? ofLoaded(district.id, customerOfLoaded(order)) : ofNew(district, order);
  }

  orderLines(): Pick<Keys, 'firstLineRow' | 'afterOrderLines'> {
    const { orders } = this;
    const { loadedLineStarts, newLineStarts, readsLock } = this.recording;
    const loadedLines = loadedLineStarts[orders.loaded];
    const starts = [...loadedLineStarts, ...newLineStarts.slice(1).map((start) => loadedLines + start)];
    // The recording ends before a new order is delivered, so only reads lock the lines of one.
    const lines = readsLock ? starts[orders.loaded + DECKS] : loadedLines;
    const first = this.inDistricts(lines + 1, (district, at) => {
      if (at === lines) return 'end of order lines';
      const place = starts.findLastIndex((start) => start <= at);
      return `order ${orders.orderAt(district, place)}, line ${at - starts[place]}`;
    });
    return {
      firstLineRow: (district, order) => first + district.id * (lines + 1) + starts[orders.placeOf(district, order)],
      afterOrderLines: (id) => first + id * (lines + 1) + lines,
    };
  }

  itemRows(): KeyOf {
    const { touched, readsLock } = this.recording;
    const known = this.perItem(readsLock ? touched.items : { ...touched.items, count: 0 }, 'item');
    const end = this.single('end of items');
    return (item) => (item === ITEMS ? end : known(item));
  }

  stockPageEnds(): RecordedKeys['pageEndBefore'] {
    const { items } = this.recording.touched;
    const name = (page: number): string => `end of the page before stock ${items.rowAt(page * STOCK_ROWS_A_PAGE)}`;
    const first = this.reserve(Math.ceil(items.count / STOCK_ROWS_A_PAGE), name);
    return (item) => {
      const place = items.placeOf(item);
      return place % STOCK_ROWS_A_PAGE === 0 ? first + place / STOCK_ROWS_A_PAGE : undefined;
    };
  }

  perVisit(visits: Visits, noun: string, count = visits.count): KeyOf {
    const { warehouses } = this;
    const first = this.reserve(count, (visit, warehouse) => {
      const visitor = (warehouse + warehouses - visits.stepOf(visit, warehouses)) % warehouses;
      return `${noun} of warehouse ${visitor}, visit ${visit}`;
    });
    return (visit) => first + visit;
  }

  private inDistricts(count: number, name: (district: Place, at: number) => string): number {
    return this.reserve(DISTRICTS * count, (place, warehouse) => {
      const id = Math.floor(place / count);
      return `district ${id}, ${name({ warehouse, id }, place % count)}`;
    });
  }
}

/**
 * The traces number their locks in the order of their names as text, which begin with the number of the table's file.
 * Those are 6 to 14 in the order of the schema, so `new_orders`, the 10, comes first. The table locks come last.
 */
function numberKeys(ranges: RecordedRanges, recording: Recording): Keys & RecordedKeys {
  const { touched, loadedOrders, lineVisits, paymentVisits, readsLock } = recording;
  return {
    unpurgedRows: UNPURGED_ROWS,
    newOrderRow: ranges.newOrderRows(),
    afterNewOrders: ranges.perDistrict(', end of new orders'),
    visitorAfterNewOrders: ranges.perVisit(lineVisits, 'end of new orders', readsLock ? 0 : lineVisits.count),
    orderRow: ranges.perOrder(0, loadedOrders.count + DECKS, 'order'),
    afterOrders: ranges.perDistrict(', end of orders'),
    visitorOrder: ranges.perVisit(lineVisits, 'order'),
    afterOrdersOfCustomer: ranges.perCustomer(touched.buyers, 'end of orders of customer'),
    orderByCustomerRecord: ranges.orderRecords(),
    ...ranges.orderLines(),
    visitorAfterOrderLines: ranges.perVisit(lineVisits, 'end of order lines'),
    afterLinesOfStock: ranges.perItem(touched.items, 'end of lines of stock'),
    itemRow: ranges.itemRows(),
    stockRow: ranges.perItem(touched.items, 'stock'),
    pageEndBefore: ranges.stockPageEnds(),
    warehouseRow: ranges.single('warehouse row'),
    districtRow: ranges.perDistrict(),
    visitorDistrict: ranges.perVisit(paymentVisits, 'district'),
    customerRow: ranges.perCustomer(touched.customers, 'customer'),
    nameRecord: ranges.perCustomer(touched.nameRecords, 'name record'),
    afterHistory: ranges.single('end of history'),
    visitorAfterHistory: ranges.perVisit(paymentVisits, 'end of history'),
    afterHistoryOfCustomer: ranges.perCustomer(touched.payers, 'end of history of customer'),
    afterHistoryOfDistrict: ranges.perDistrict(', end of history'),
    visitorAfterHistoryOfDistrict: ranges.perVisit(paymentVisits, 'end of history of a district'),
    tables: ranges.tables(),
  };
}

/** `tpccModel=2`: a finite recording that is replayed, in which only the locks that it touches have a number. */
export function recordedModel(seed: number, warehouses: number, readsLock: boolean): Model {
  const recording = recordingFor(readsLock);
  const { newLineStarts, loadedLineStarts, newItems, loadedItems, lineVisits, paymentVisits } = recording;
  const orders = new OrderPlaces(recording, absorb(seed, 0));
  const ranges = new RecordedRanges(recording, orders, warehouses);
  const keys = numberKeys(ranges, recording);
  const keysPerWarehouse = (ranges.count + UNUSED_KEYS) | 1;
  const [keySeed, paymentSeed] = [absorb(seed, 1), absorb(seed, 2)];
  const hostOf = (home: number, visits: Visits, visit: number): number =>
    (home + visits.stepOf(visit, warehouses)) % warehouses;
  /** The index of an order's first line among the new order lines of all ten districts. */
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
    keys,
    recorded: keys,
    ranges,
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
