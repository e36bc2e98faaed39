import { lockAgentAt, nodePrefix } from '../../protocol/actor-names.js';
import { onNode } from '../../protocol/address.js';
import { agentCount } from '../../protocol/design-name.js';
import type { Message } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import type { Chart, Frame, MessageView, TxnRef } from '../api.js';
import { nodeOfActor } from '../names.js';
import type { RunLog } from '../replay/run-log.js';
import { latestIn, type Position } from '../replay/seeker.js';
import type { ActorSnapshot, QueueSnapshot } from '../replay/snapshot.js';
import { chartOf } from './chart.js';
import { clusterView } from './cluster.js';
import { entryViews, lockView } from './lock-tables.js';
import { Occupants } from './occupants.js';
import { registerText } from './register-text.js';
import { waitsFor } from './waits-for.js';

const MESSAGES_SHOWN = 8;
const ENTRIES_SHOWN = 40;

/** What the page is looking at. */
export interface Focus {
  /** The actor whose registers are wanted; by default the one that moved last. */
  readonly actor?: string;
  /** Without `actor`: the node on which the one that moved last is sought. */
  readonly node?: number;
  /** The Lock Agent whose table is wanted; by default all. */
  readonly table?: string;
  /** How many of the live entries are wanted. */
  readonly entries?: number;
  /** The transaction whose waits are wanted. */
  readonly txn?: Omit<TxnRef, 'id'>;
}

function registersOf(settings: Settings, { registers, earlier, latest }: ActorSnapshot): Frame['chosen']['registers'] {
  return Object.entries(registers).map(([name, value]) => ({
    name,
    value: registerText(settings, value, latest !== null),
    changed: registerText(settings, value, true) !== registerText(settings, earlier[name], true),
  }));
}

function slotOf({ registers }: ActorSnapshot): number | null {
  return (registers.slot as number | undefined) ?? (registers.response as Message | undefined)?.slot ?? null;
}

function queueView(settings: Settings, { messages, from, to }: QueueSnapshot): Frame['queues'][string] {
  const view = ({ kind, mode, agent, slot, place, arrivesAt }: Message): MessageView => ({
    kind,
    mode: modeName(mode),
    agent,
    slot,
    lockAgent: lockAgentAt(settings, place),
    arrivesAt,
  });
  return { depth: to - from, messages: messages.slice(from, Math.min(to, from + MESSAGES_SHOWN)).map(view) };
}

/** Counts each Transaction Agent's own memory accesses, without those that Remote Agents make. */
function accessesInFlight(settings: Settings, occupants: Occupants, cycle: number): number[] {
  const accesses = times(agentCount(settings), () => 0);
  for (const log of occupants.logs.values()) {
    for (const access of log.attemptAt(cycle).accesses)
      if (!access.remote && access.cycle <= cycle && cycle < access.doneAt) accesses[access.agent]++;
  }
  return accesses;
}

function waitsOf(settings: Settings, position: Position, occupants: Occupants, { txn }: Focus): Frame['waitsFor'] {
  const log = txn && occupants.of(txn);
  if (!log || log.ref.begin !== txn.begin) return null;
  const { snapshot, cycle } = position;
  const queued = [...snapshot.entries].filter(([, { waiters }]) => waiters.length > 0);
  const hasAborted = (other: TxnRef): boolean => (occupants.of(other)?.attemptAt(cycle).abortedAt ?? 0) <= cycle;
  return waitsFor(settings, log.ref, entryViews(settings, position, occupants, queued), hasAborted);
}

function chosenActor(settings: Settings, { snapshot, latest }: Position, { actor, node }: Focus): string {
  if (actor !== undefined) return actor;
  const mover = node === undefined ? latest : latestIn(snapshot, nodePrefix(settings, node));
  return mover?.actor ?? lockAgentAt(settings, onNode(node ?? 0, 0));
}

/** One moment as the page draws it. The log must hold its cycle. */
export function frameOf(position: Position, runLog: RunLog, focus: Focus): Omit<Frame, 'length' | 'digest' | 'fault'> {
  const { moment, cycle, latest, snapshot } = position;
  const { settings } = runLog.replay;
  const occupants = new Occupants(position, runLog);
  const actor = chosenActor(settings, position, focus);
  const chosen = snapshot.actors.get(actor) as ActorSnapshot;
  const node = nodeOfActor(actor);
  const prefix = nodePrefix(settings, node);
  const ofNode = <V, W>(all: ReadonlyMap<string, V>, view: (value: V) => W | undefined): Record<string, W> => {
    const views: Record<string, W> = {};
    for (const [name, value] of all) {
      const shown = name.startsWith(prefix) ? view(value) : undefined;
      if (shown) views[name] = shown;
    }
    return views;
  };
  const chart = (id: string): Chart => chartOf(runLog.replay.handleOf(id).machine);
  return {
    moment,
    cycle,
    step: latest?.step ?? 0,
    ended: Object.fromEntries(snapshot.ended) as Frame['ended'],
    aborts: Object.fromEntries(snapshot.aborts) as Frame['aborts'],
    latest,
    arrow: (latest && chart(latest.actor).arrows.find(({ id }) => id === latest.arrow)) ?? null,
    node,
    cluster: settings.nodes > 1 ? clusterView(settings, position, occupants, node) : null,
    actors: ofNode(snapshot.actors, (state) => [state.state, slotOf(state)] as const),
    chosen: { actor, chart: chart(actor), latest: chosen.latest, registers: registersOf(settings, chosen) },
    queues: ofNode(snapshot.queues, (queue) => (queue.to > queue.from ? queueView(settings, queue) : undefined)),
    occupants: ofNode(occupants.logs, ({ ref }) => ref),
    accesses: accessesInFlight(settings, occupants, cycle),
    locks: lockView(settings, position, occupants, { node, table: focus.table, most: focus.entries ?? ENTRIES_SHOWN }),
    waitsFor: waitsOf(settings, position, occupants, focus),
  };
}
