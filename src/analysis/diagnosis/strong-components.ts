interface Visit<N> {
  readonly successors: readonly N[];
  readonly order: number;
  /** The next successor to look at. */
  cursor: number;
  /** The earliest visit still open that this one is known to reach. */
  lowest: number;
  reachesCycle: boolean;
  component: Component | undefined;
}

/** Nodes that all reach each other. */
export interface Component {
  /** Whether it has a cycle, or leads to one. */
  readonly reachesCycle: boolean;
}

/** Tarjan's algorithm, explored as far as questions need it, and with its own stack since chains of waiters are long. */
export class StrongComponents<N> {
  private readonly visits = new Map<N, Visit<N>>();
  private readonly open: Visit<N>[] = [];

  /** No node may be its own successor. */
  constructor(private readonly successorsOf: (node: N) => readonly N[]) {}

  of(node: N): Component {
    return (this.visits.get(node) ?? this.explore(node)).component as Component;
  }

  private explore(root: N): Visit<N> {
    const first = this.enter(root);
    const path = [first];
    while (path.length > 0) {
      const visit = path[path.length - 1];
      if (visit.cursor === visit.successors.length) {
        path.pop();
        if (visit.lowest === visit.order) this.close(visit);
        continue;
      }
      const successor = this.visits.get(visit.successors[visit.cursor]);
      if (!successor) {
        // The cursor stays, so this edge is looked at again when the search comes back.
        path.push(this.enter(visit.successors[visit.cursor]));
        continue;
      }
      visit.cursor++;
      if (!successor.component) visit.lowest = Math.min(visit.lowest, successor.lowest);
      visit.reachesCycle ||= successor.component?.reachesCycle ?? true;
    }
    return first;
  }

  private enter(node: N): Visit<N> {
    const order = this.visits.size;
    const successors = this.successorsOf(node);
    const visit = { successors, order, cursor: 0, lowest: order, reachesCycle: false, component: undefined };
    this.visits.set(node, visit);
    this.open.push(visit);
    return visit;
  }

  private close(root: Visit<N>): void {
    const component = { reachesCycle: root.reachesCycle };
    for (const member of this.open.splice(this.open.lastIndexOf(root))) member.component = component;
  }
}
