import { groupBy } from '../../protocol/collections.js';
import type { Attempt } from '../tracking/transaction-log.js';
import { CAUSES, type Cause, type TimeoutKind } from './causes.js';
import { type Claim, type ContendedEntry, Contender } from './contended-entry.js';
import { StrongComponents } from './strong-components.js';

/** Waiters that will be granted together. One node for them all keeps the edges linear in the number of waiters. */
interface Group {
  readonly needs: readonly Node[];
}

type Node = Contender | Group;

/**
 * Who waits for whom, at one cycle. A Lock Agent pops waiters only when the last owner has left, so a waiter waits for
 * every owner, compatible or not, and for every group ahead of its own. At a server, only conflicting owners count.
 */
class WaitsForGraph {
  private readonly groupOf = new Map<Claim, Group>();
  private readonly components = new StrongComponents<Node>((node) => this.successorsOf(node));

  constructor(private readonly includes: (contender: Contender) => boolean = () => true) {}

  /** The shortest cycle of waits through an attempt, from that one on. */
  ringThrough(start: Contender): Contender[] | undefined {
    const seen = new Set<Node>();
    // A map visits what is added while it is being walked, so this is a breadth-first search.
    const paths = new Map([[start, [start]]]);
    for (const [contender, path] of paths) {
      const awaited = [...this.successorsOf(contender)];
      for (const node of awaited) {
        if (node === start) return path;
        if (seen.has(node)) continue;
        seen.add(node);
        if (node instanceof Contender) paths.set(node, [...path, node]);
        else awaited.push(...node.needs);
      }
    }
    return undefined;
  }

  stateOf(wait: Claim): Claim['stuck'] {
    if (wait.contender.denial) return undefined;
    const component = this.components.of(this.group(wait));
    if (!component.reachesCycle) return undefined;
    return component === this.components.of(wait.contender) ? 'deadlock' : 'behindDeadlock';
  }

  /** Marks those of these waits whose deadlock is on several nodes. */
  markAcrossNodes(waits: readonly Claim[]): void {
    const deadlocked = waits.filter((wait) => wait.stuck === 'deadlock' && this.stateOf(wait) === 'deadlock');
    for (const members of groupBy(deadlocked, ({ contender }) => this.components.of(contender)).values()) {
      if (members.every(({ entry }) => entry.node === members[0].entry.node)) continue;
      for (const wait of members) wait.acrossNodes = true;
    }
  }

  private successorsOf(node: Node): readonly Node[] {
    if (!(node instanceof Contender)) return node.needs;
    return node.denial ? [] : node.waits.map((wait) => this.group(wait));
  }

  private group(wait: Claim): Group {
    if (!this.groupOf.has(wait)) this.addGroups(wait.entry);
    return this.groupOf.get(wait) as Group;
  }

  private addGroups(entry: ContendedEntry): void {
    let ahead: readonly Node[] = [];
    for (const waiters of entry.groups(this.includes)) {
      // Waiters ahead of an upgrade wait for the upgrader, so it points to them and not their group: a ring must name them.
      if (waiters[0].upgrade) ahead = ahead.filter((node) => node instanceof Contender);
      const owners = ahead.length === 0 || entry.modeFalls ? this.waitingOwners(entry, waiters) : [];
      const group = { needs: owners.length === 0 ? ahead : [...ahead, ...owners] };
      for (const waiter of waiters) this.groupOf.set(waiter, group);
      ahead =
        waiters.length === 1 ? [group, waiters[0].contender] : [group, ...waiters.map(({ contender }) => contender)];
    }
  }

  private waitingOwners(entry: ContendedEntry, waiters: readonly Claim[]): Contender[] {
    const owners = entry.ownersAgainst(waiters).map(({ contender }) => contender);
    return owners.filter((contender) => contender.waits.length > 0 && this.includes(contender));
  }
}

/** The deadlock that an abort is about to end. Those who have aborted before will let go of their locks by themselves. */
export function deadlockRing(victim: Contender, cycle: number): Contender[] | undefined {
  return new WaitsForGraph(({ attempt }) => attempt.abortedAt >= cycle).ringThrough(victim);
}

function mark(graph: WaitsForGraph, { waits }: Contender): void {
  for (const wait of waits) if (wait.stuck !== 'deadlock') wait.stuck = graph.stateOf(wait) ?? wait.stuck;
}

const isMarked = ({ waits }: Contender, as: Claim['stuck']): boolean => waits.some(({ stuck }) => stuck === as);

export class Contenders extends Map<Attempt, Contender> {
  /** The cycle of the latest search for deadlocks over them all. */
  markedAt = -1;

  constructor(readonly mayDeadlock: boolean) {
    super();
  }
}

export interface Timer {
  readonly startedAt: number;
  readonly expiredAt: number;
}

/**
 * A timeout in or behind a deadlock marks every wait that is in or behind one. The others' timers may run out moments
 * later, when this abort has freed them, and they are its victims too. A recent mark spares them a search of their own.
 */
function findDeadlocks(victim: Contender, everyone: Contenders, timer: Timer): void {
  const recentlyMarked = everyone.markedAt > (timer.startedAt + timer.expiredAt) / 2;
  if (victim.waits.length === 0 || (recentlyMarked && isMarked(victim, 'deadlock'))) return;
  const graph = new WaitsForGraph();
  mark(graph, victim);
  if (!isMarked(victim, 'deadlock') && (recentlyMarked || !isMarked(victim, 'behindDeadlock'))) return;
  for (const contender of everyone.values()) mark(graph, contender);
  everyone.markedAt = timer.expiredAt;
  const waits = [...everyone.values()].flatMap(({ waits }) => waits);
  if (waits.some(({ entry }) => entry.node > 0)) graph.markAcrossNodes(waits);
}

/** An entry whose last owner has just left is about to pop its waiters, and no longer shows what held them up. */
function causeNow(wait: Claim): Cause {
  const { owners, denied } = wait.entry;
  return owners.size + denied.size === 0 ? wait.cause : wait.entry.explain(wait).cause;
}

export type Timeout =
  { readonly kind: 'roundTrip' } | { readonly kind: Exclude<TimeoutKind, 'roundTrip'>; readonly cause: Cause };

/** Puts a timeout down to the waits that were left when the timer ran out. */
export function explainTimeout(victim: Contender, everyone: Contenders, timer: Timer): Timeout {
  if (everyone.mayDeadlock) findDeadlocks(victim, everyone, timer);
  const { waits } = victim;
  for (const kind of ['deadlock', 'behindDeadlock', 'longWait'] as const) {
    const causes = waits.filter(({ stuck = 'longWait' }) => stuck === kind).map((wait) => causeNow(wait));
    const cause = CAUSES.find((candidate) => causes.includes(candidate));
    if (cause) return { kind, cause };
  }
  // Nothing is in a queue. Either a grant after a wait is still on its way, or no wait used up any of the timer.
  const { lastServed } = victim;
  if (!lastServed || lastServed.cycle < timer.startedAt) return { kind: 'roundTrip' };
  return { kind: lastServed.wait.stuck ?? 'longWait', cause: lastServed.wait.cause };
}
