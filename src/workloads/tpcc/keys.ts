import type { District } from './district.js';
import { CUSTOMERS, DISTRICTS } from './population.js';

/** Each warehouse has a lock of its own for each of these. */
const TABLES = [
  'warehouse',
  'district',
  'customer',
  'history',
  'orders',
  'new_orders',
  'order_line',
  'item',
  'stock',
] as const;

type Tables = Readonly<Record<(typeof TABLES)[number], number>>;
export type KeyOf = (row: number) => number;
type KeyOfCustomer = (district: number, customer: number) => number;
export type KeyOfOrder = (district: District, order: number) => number;

/**
 * The rows and index records of a warehouse, numbered within it. An `after…` key is the record that follows a place in an
 * index: InnoDB locks it to insert there, and to end a scan. A `visitor…` key is a record of another warehouse, which
 * the traces number here because a remote payment or order line locked it.
 */
export interface Keys {
  readonly tables: Tables;
  readonly warehouseRow: number;
  readonly afterHistory: number;
  readonly districtRow: KeyOf;
  readonly afterOrders: KeyOf;
  readonly afterNewOrders: KeyOf;
  readonly afterOrderLines: KeyOf;
  readonly afterHistoryOfDistrict: KeyOf;
  readonly customerRow: KeyOfCustomer;
  readonly nameRecord: KeyOfCustomer;
  readonly afterOrdersOfCustomer: KeyOfCustomer;
  readonly afterHistoryOfCustomer: KeyOfCustomer;
  readonly itemRow: KeyOf;
  readonly stockRow: KeyOf;
  readonly afterLinesOfStock: KeyOf;
  readonly orderRow: KeyOfOrder;
  readonly newOrderRow: KeyOfOrder;
  readonly orderByCustomerRecord: KeyOfOrder;
  readonly firstLineRow: KeyOfOrder;
  readonly visitorOrder: KeyOf;
  readonly visitorAfterOrderLines: KeyOf;
  readonly visitorDistrict: KeyOf;
  readonly visitorAfterHistory: KeyOf;
  readonly visitorAfterHistoryOfDistrict: KeyOf;
}

/** Gives each of some rows its own place, from 0 up to `count`. */
export interface Numbering {
  readonly count: number;
  placeOf(row: number): number;
  rowAt(place: number): number;
}

type Name = (place: number, warehouse: number) => string;

/** Hands out the keys of a warehouse, one range after another, and remembers what each stands for. */
export class KeyRanges {
  count = 0;
  private readonly ranges: { readonly first: number; readonly name: Name }[] = [];

  /** The first key of the new range. */
  reserve(count: number, name: Name): number {
    const first = this.count;
    this.ranges.push({ first, name });
    this.count += count;
    return first;
  }

  single(name: string): number {
    return this.reserve(1, () => name);
  }

  tables(): Tables {
    return Object.fromEntries(TABLES.map((table) => [table, this.single(`table ${table}`)])) as Tables;
  }

  perDistrict(suffix = ''): KeyOf {
    const first = this.reserve(DISTRICTS, (district) => `district ${district}${suffix}`);
    return (district) => first + district;
  }

  perItem(items: Numbering, noun: string): KeyOf {
    const first = this.reserve(items.count, (place) => `${noun} ${items.rowAt(place)}`);
    return (item) => first + items.placeOf(item);
  }

  /** `customers` numbers them as district × `CUSTOMERS` + customer. */
  perCustomer(customers: Numbering, noun: string): KeyOfCustomer {
    const first = this.reserve(customers.count, (place) => {
      const row = customers.rowAt(place);
      return `district ${Math.floor(row / CUSTOMERS)}, ${noun} ${row % CUSTOMERS}`;
    });
    return (district, customer) => first + customers.placeOf(district * CUSTOMERS + customer);
  }

  nameOf(key: number, warehouse: number): string | undefined {
    const range = key < this.count ? this.ranges.findLast(({ first }) => first <= key) : undefined;
    return range?.name(key - range.first, warehouse);
  }
}
