import { below, chance, type Random, randomFor } from '../random.js';
import {
  CUSTOMERS,
  DISTRICTS,
  drawCustomer,
  drawItem,
  drawRemote,
  ITEMS,
  LOADED_ORDERS,
  LOADED_UNDELIVERED,
  MAX_LINES,
  MIN_LINES,
} from './population.js';

export interface Order {
  readonly customer: number;
  /** The stock row of each line: supplying warehouse × ITEMS + item. */
  readonly stock: number[];
}

const REMOTE_LINE_SHARE = 0.01;
/** Multipliers modulo 3,000 that shuffle the loaded orders among the customers. Each undoes the other. */
const CUSTOMER_OF_LOADED = 1237;
const LOADED_OF_CUSTOMER = 2173;
const RECENT_ORDERS = 512;

const drawLineCount = (random: Random): number => MIN_LINES + below(random, MAX_LINES - MIN_LINES + 1);

/** What the transactions must remember of a district. Orders are not stored: each is drawn again from its own seed. */
export class District {
  nextOrder = LOADED_ORDERS;
  oldestUndelivered = LOADED_ORDERS - LOADED_UNDELIVERED;
  /** The customers of the latest orders. Only a district that outgrows this list pays for a table of all customers. */
  private recentCustomers: number[] = [];
  private earlierOrders?: Uint32Array;

  constructor(
    readonly warehouse: number,
    readonly id: number,
    private readonly seed: number,
    private readonly warehouses: number,
  ) {}

  order(number: number): Order {
    const random = randomFor(this.seed, this.warehouse * DISTRICTS + this.id, number);
    if (number >= LOADED_ORDERS) return this.drawOrder(random);
    const stock: number[] = [];
    for (let left = drawLineCount(random); left > 0; left--) stock.push(this.warehouse * ITEMS + below(random, ITEMS));
    return { customer: (number * CUSTOMER_OF_LOADED) % CUSTOMERS, stock };
  }

  drawOrder(random: Random): Order {
    const stock: number[] = [];
    for (let left = drawLineCount(random); left > 0; left--) {
      const remote = chance(random, REMOTE_LINE_SHARE);
      const supplier = remote ? drawRemote(random, this.warehouse, this.warehouses) : this.warehouse;
      stock.push(supplier * ITEMS + drawItem(random));
    }
    return { customer: drawCustomer(random), stock };
  }

  enterOrder(customer: number): void {
    this.nextOrder++;
    if (this.recentCustomers.push(customer) < RECENT_ORDERS) return;
    this.earlierOrders ??= new Uint32Array(CUSTOMERS);
    for (const [at, recent] of this.recentCustomers.entries()) {
      this.earlierOrders[recent] = this.nextOrder - RECENT_ORDERS + at;
    }
    this.recentCustomers = [];
  }

  lastOrderOf(customer: number): number {
    const at = this.recentCustomers.lastIndexOf(customer);
    if (at >= 0) return this.nextOrder - this.recentCustomers.length + at;
    return this.earlierOrders?.[customer] || (customer * LOADED_OF_CUSTOMER) % CUSTOMERS;
  }
}
