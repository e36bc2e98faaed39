import { compatible, Mode } from '../../protocol/modes.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { EntryView, Party, TxnRef, WaitsFor } from '../api.js';

/** A graph of more transactions than this would be unreadable. */
const MOST_TXNS = 8;

/** For each transaction, those that it waits for, each with the first Get that does. */
type Graph = Map<TxnRef, Map<TxnRef, Party>>;

const conflict = (a: Party, b: Party): boolean => !compatible(Mode[a.mode], Mode[b.mode]);
const isUpgradeOf = (waiter: Party, owner: Party): boolean =>
  waiter.txn === owner.txn && owner.keys.some((key) => waiter.keys.includes(key));

/** Waiters are granted in groups, each after the one before. A Lock Agent first waits for all owners, whatever their mode. */
function graphOf(settings: Settings, entries: readonly EntryView[]): Graph {
  const { knowsOwners } = platformOf(settings);
  const graph: Graph = new Map();
  for (const { owners, waiters } of entries) {
    const isUpgrade = (waiter: Party): boolean => owners.some((owner) => isUpgradeOf(waiter, owner));
    let ahead: Party[] = [];
    let group: Party[] = [];
    for (const waiter of waiters) {
      if (group.some((other) => conflict(waiter, other) || isUpgrade(other))) [ahead, group] = [group, []];
      group.push(waiter);
      const against = owners.filter(
        (owner) => !isUpgradeOf(waiter, owner) && (!knowsOwners || group.some((it) => conflict(it, owner))),
      );
      const awaited = graph.get(waiter.txn) ?? new Map();
      for (const { txn } of [...against, ...ahead]) if (!awaited.has(txn)) awaited.set(txn, waiter);
      graph.set(waiter.txn, awaited);
    }
  }
  return graph;
}

/** All that a transaction waits for, directly or not. One that has aborted waits for nobody, though it is still queued. */
export function waitsFor(
  settings: Settings,
  start: TxnRef,
  entries: readonly EntryView[],
  hasAborted: (txn: TxnRef) => boolean,
): WaitsFor {
  const graph = graphOf(settings, entries);
  const awaitedBy = (txn: TxnRef): [TxnRef, Party][] => (hasAborted(txn) ? [] : [...(graph.get(txn) ?? [])]);
  // A map visits what is added while it is being walked, so the nearest come first.
  const paths = new Map([[start, [start]]]);
  /** The shortest ring of waits that passes through `start`. */
  let ring: TxnRef[] | undefined;
  for (const [txn, path] of paths) {
    for (const [other] of awaitedBy(txn)) {
      if (other === start) ring ??= path;
      if (!paths.has(other)) paths.set(other, [...path, other]);
    }
  }
  const txns = [...new Set([...(ring ?? []), ...paths.keys()])].slice(0, MOST_TXNS);
  const edges = txns.flatMap((txn, from) =>
    awaitedBy(txn).flatMap(([other, { mode, keys }]) => {
      const to = txns.indexOf(other);
      return to < 0
        ? []
        : { from, to, mode, keys, inRing: ring?.[from] === txn && ring[(from + 1) % ring.length] === other };
    }),
  );
  return { txns, edges, omitted: paths.size - txns.length };
}
