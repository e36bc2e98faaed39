import { CUSTOMERS, FIRST_UNDELIVERED, LOADED_ORDERS, loadedOrderOf } from './population.js';

const RECENT_ORDERS = 512;

/** What the transactions must remember of a district. Orders are not stored: the model makes each again. */
export class District {
  nextOrder = LOADED_ORDERS;
  oldestUndelivered = FIRST_UNDELIVERED;
  /** The customers of the latest orders. Only a district that outgrows this list pays for a table of all customers. */
  private recentCustomers: number[] = [];
  private earlierOrders?: Uint32Array;

  constructor(
    readonly warehouse: number,
    readonly id: number,
  ) {}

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
    return this.earlierOrders?.[customer] || loadedOrderOf(customer);
  }
}
