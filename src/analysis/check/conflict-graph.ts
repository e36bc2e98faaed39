import { PlaceMap } from '../../protocol/place-map.js';

export interface Access {
  readonly txn: Node;
  readonly item: number;
  readonly write: boolean;
  readonly cycle: number;
  readonly doneAt: number;
}

/** `first` began before `second` was done, and one of them writes. */
export interface Conflict {
  readonly first: Access;
  readonly second: Access;
}

/** A committing transaction. */
export class Node {
  readonly successors = new Map<Node, Conflict>();
  readonly items: number[] = [];
  predecessors = 0;
  finished = false;

  constructor(readonly name: string) {}
}

/** An item's latest write and the reads since. Most items have one access, which is stored without this class. */
class Item {
  write: Access | undefined = undefined;
  readonly reads = new Map<Node, Access>();

  constructor(first: Access) {
    this.add(first);
  }

  add(access: Access): void {
    if (this.write) order(this.write, access);
    if (access.write) {
      for (const read of this.reads.values()) order(read, access);
      this.reads.clear();
      this.write = access;
    } else this.reads.set(access.txn, access);
  }

  /** Returns whether the item has no accesses left. */
  forget(txn: Node): boolean {
    this.reads.delete(txn);
    if (this.write?.txn === txn) this.write = undefined;
    return !this.write && this.reads.size === 0;
  }
}

/** The graph's size at the first search for a cycle: more transactions than one node can have in flight. */
const FIRST_SEARCH_AT = 2048;

/**
 * The conflict graph, sorted topologically while it grows. A finished transaction gets no new predecessors, so once it
 * has none it can be on no cycle and is dropped. Only a cycle makes the graph pile up; it is searched when it doubles.
 */
export class ConflictGraph {
  private readonly nodes = new Set<Node>();
  private readonly items = new PlaceMap<Access | Item>();
  private searchAt = FIRST_SEARCH_AT;

  get size(): number {
    return this.nodes.size + this.items.size;
  }

  /** Accesses come in the order in which they begin. */
  add(access: Access): void {
    const { txn } = access;
    if (txn.items.push(access.item) === 1) this.nodes.add(txn);
    const earlier = this.items.set(access.item, access);
    if (earlier === undefined) return;
    const item = earlier instanceof Item ? earlier : new Item(earlier);
    item.add(access);
    this.items.set(access.item, item);
  }

  /** The transaction makes no more accesses. Returns a cycle, if one has come to light. */
  finish(txn: Node): Conflict[] | undefined {
    txn.finished = true;
    const free = txn.predecessors === 0 ? [txn] : [];
    for (const node of free) {
      this.drop(node);
      for (const next of node.successors.keys()) if (--next.predecessors === 0 && next.finished) free.push(next);
    }
    if (this.nodes.size < this.searchAt) return undefined;
    this.searchAt = 2 * this.nodes.size;
    return this.findCycle();
  }

  /** A depth-first search with its own stack, since a chain may be long. */
  findCycle(): Conflict[] | undefined {
    const cleared = new Set<Node>();
    for (const root of this.nodes) {
      const stack = [{ node: root, edges: root.successors.values(), via: undefined as Conflict | undefined }];
      const depthOf = new Map([[root, 0]]);
      while (stack.length > 0 && !cleared.has(root)) {
        const { node, edges } = stack[stack.length - 1];
        const edge = edges.next().value;
        if (!edge) {
          cleared.add(node);
          stack.pop();
        } else if (!cleared.has(edge.second.txn)) {
          const next = edge.second.txn;
          const depth = depthOf.get(next);
          if (depth !== undefined) return [...stack.slice(depth + 1).flatMap(({ via }) => via ?? []), edge];
          depthOf.set(next, stack.length);
          stack.push({ node: next, edges: next.successors.values(), via: edge });
        }
      }
    }
    return undefined;
  }

  private drop(node: Node): void {
    this.nodes.delete(node);
    for (const key of node.items) {
      const item = this.items.get(key);
      if (item instanceof Item ? item.forget(node) : item?.txn === node) this.items.delete(key);
    }
  }
}

/** Accesses that overlap in time may take effect in either order, so they get both edges. */
function order(earlier: Access, later: Access): void {
  if (earlier.txn === later.txn) return;
  link(earlier, later);
  if (later.cycle < earlier.doneAt) link(later, earlier);
}

function link(first: Access, second: Access): void {
  if (first.txn.successors.has(second.txn)) return;
  first.txn.successors.set(second.txn, { first, second });
  second.txn.predecessors++;
}
