import { BaselineUnits } from '../../actors/units/baseline/baseline-units.js';
import type { Server } from '../../actors/units/baseline/server.js';
import { FpgaUnits } from '../../actors/units/fpga-units.js';
import type { LockAgent } from '../../actors/units/lock-agent.js';
import type { NetworkPort } from '../../actors/units/network-port.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { entryOf, type Place, placeAt } from '../../protocol/address.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { PlatformName } from '../../protocol/platform.js';
import { sum } from '../../protocol/sum.js';
import type { Moment, Move } from '../api.js';
import { nodeOfActor } from '../names.js';
import type { Replay, Watcher } from './replay.js';
import {
  type ActorSnapshot,
  actorSnapshot,
  batchSnapshot,
  entrySnapshot,
  isMessage,
  packetSnapshot,
  type QueueSnapshot,
  queueSnapshot,
  Snapshot,
  serverEntrySnapshot,
  withMessage,
} from './snapshot.js';

/** For each node, the log holds between this many changes and twice as many. */
const KEPT_CHANGES = 20_000;
/** With more nodes than this the log does not grow, and so covers fewer cycles. */
export const RECORDED_NODES = 4;

/** One value of the snapshot, before and after. */
interface Change {
  readonly cycle: number;
  /** The first step at which the change is visible. A change between two transitions belongs to the second. */
  readonly step: number;
  readonly map: Map<unknown, unknown>;
  readonly key: unknown;
  readonly before: unknown;
  readonly after: unknown;
}

function put({ map, key }: Change, value: unknown): void {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}

function shows(change: Change, moment: Moment): boolean {
  return 'step' in moment ? change.step <= moment.step : change.cycle <= moment.cycle;
}

/** The latest stretch of a replay, as changes to a snapshot that can be applied and undone. */
export class ChangeLog implements Watcher {
  readonly kinds = ['queue', 'end', 'abort', 'packet'] as const;
  readonly snapshot = new Snapshot();
  private readonly changes: Change[] = [];
  private readonly lockAgents = new Map<string, LockAgent>();
  private readonly servers = new Map<string, Server>();
  private applied = 0;
  private oldestPacket = 0;
  /** The earliest moments that can be shown. */
  private first: { cycle: number; step: number };

  /** The first snapshot is read from the hardware's own registers, queues and tables. */
  constructor(private readonly replay: Replay) {
    const { accelerator, steps, finished, movedAt, latest } = replay;
    const { actors, queues, ended, packets, batches } = this.snapshot;
    for (const handle of accelerator.handles) {
      const move = latest.get(handle.id);
      actors.set(handle.id, actorSnapshot(handle, move?.step ? { ...move } : null));
    }
    for (const queue of accelerator.queues()) {
      queues.set(queue.name, queueSnapshot(queue.contents().map((message) => ({ ...message }))));
    }
    for (const outcome of ['committed', 'timedOut', 'denied'] as const) {
      ended.set(outcome, sum(accelerator.txnUnits.map(({ counters }) => counters[outcome])));
    }
    for (const cause of ['timedOut', 'denied'] as const) this.snapshot.aborts.set(cause, replay.aborts[cause]);
    const watchTables: Record<PlatformName, () => void> = {
      fpga: () => this.watchLockAgents(),
      cpu: () => this.watchServers(),
    };
    watchTables[replay.settings.platform]();
    for (const [node, { units }] of accelerator.nodes.entries()) {
      for (const packet of units.port?.receiving.onTheWire ?? []) packets.set(packets.size, packetSnapshot(packet));
      batches.push(new Map());
      if (units.port) this.noteBatches(0, node);
      this.notePrepared(0, node);
    }
    this.applied = this.changes.length = 0;
    this.first = { cycle: finished ? movedAt : accelerator.scheduler.now, step: steps === 0 ? 0 : steps + 1 };
  }

  reachesBackTo(moment: Moment): boolean {
    return 'step' in moment ? moment.step >= this.first.step : moment.cycle >= this.first.cycle;
  }

  moveTo(moment: Moment): void {
    const { changes } = this;
    for (; this.applied < changes.length && shows(changes[this.applied], moment); this.applied++) {
      put(changes[this.applied], changes[this.applied].after);
    }
    for (; this.applied > 0 && !shows(changes[this.applied - 1], moment); this.applied--) {
      put(changes[this.applied - 1], changes[this.applied - 1].before);
    }
  }

  /** Applies all changes, which must be done before the replay runs on. */
  moveToEnd(): void {
    this.moveTo({ cycle: Number.POSITIVE_INFINITY });
  }

  /** The step of the actor's next recorded transition. */
  nextStepOf(actor: string): number | undefined {
    const { actors } = this.snapshot;
    return this.changes.find(({ map, key }, at) => at >= this.applied && map === actors && key === actor)?.step;
  }

  next(event: ObservedEvent): void {
    const { queues, ended } = this.snapshot;
    const step = this.replay.steps + 1;
    if (event.kind === 'queue') {
      const queue = queues.get(event.queue) as QueueSnapshot;
      const after = event.change > 0 ? withMessage(queue, event.message) : { ...queue, from: queue.from + 1 };
      this.record(step, queues, event.queue, after);
    } else if (event.kind === 'end' && event.last) {
      this.record(step, ended, event.outcome, (ended.get(event.outcome) ?? 0) + 1);
    } else if (event.kind === 'abort') {
      this.record(step, this.snapshot.aborts, event.cause, this.replay.aborts[event.cause]);
    } else if (event.kind === 'packet') this.notePacket(step, event);
  }

  onMove(move: Move): void {
    const { actor, step } = move;
    const { actors } = this.snapshot;
    const after = actorSnapshot(this.replay.handleOf(actor), move, actors.get(actor)?.registers);
    this.record(step, actors, actor, after);
    const lockAgent = this.lockAgents.get(actor);
    const server = this.servers.get(actor);
    // A Lock Agent writes only the entry of the request in hand.
    if (lockAgent?.servedPlace !== undefined) this.noteEntry(step, lockAgent, lockAgent.servedPlace);
    else if (server) for (const place of this.touchedBy(server, after)) this.noteServerEntry(step, server, place);
    else if (actor.endsWith('.packetSender')) this.noteBatches(step, nodeOfActor(actor), after.registers.batch);
    else if (actor.endsWith('.remoteAgent')) this.notePrepared(step, nodeOfActor(actor));
  }

  private watchLockAgents(): void {
    for (const { node, channel, lockAgents } of this.replay.accelerator
      .unitsOf(FpgaUnits)
      .flatMap((it) => it.channels)) {
      for (const [n, unit] of lockAgents.entries()) {
        this.lockAgents.set(unit.name, unit);
        for (const entry of unit.table.liveEntries()) this.noteEntry(0, unit, placeAt(channel, n, entry, node));
      }
    }
  }

  private watchServers(): void {
    for (const server of this.replay.accelerator.unitsOf(BaselineUnits).flatMap(({ servers }) => servers)) {
      this.servers.set(server.name, server);
      for (const { place } of server.table.liveEntries()) this.noteServerEntry(0, server, place);
    }
  }

  private noteEntry(step: number, lockAgent: LockAgent, place: Place): void {
    this.record(step, this.snapshot.entries, place, entrySnapshot(lockAgent, entryOf(place)));
  }

  private noteServerEntry(step: number, server: Server, place: Place): void {
    this.record(step, this.snapshot.entries, place, serverEntrySnapshot(server, place));
  }

  /** The entries that may have changed. Our server names one in a register; for a user's server, all are checked. */
  private touchedBy(server: Server, { registers: { request } }: ActorSnapshot): Set<Place> {
    const touched = isMessage(request)
      ? [request.place]
      : [...this.snapshot.entries.keys(), ...server.table.liveEntries().map(({ place }) => place)];
    return new Set(touched.filter((place) => lockAgentAt(this.replay.settings, place) === server.name));
  }

  /** Our Packet Sender names the batch that it changed in a register. If a user's does not, all batches are checked. */
  private noteBatches(step: number, node: number, inHand?: unknown): void {
    const { settings, accelerator } = this.replay;
    const { batches } = accelerator.nodes[node].units.port as NetworkPort;
    const open = this.snapshot.batches[node];
    const touched =
      typeof inHand === 'number' ? [inHand] : [...open.keys(), ...batches.waiting().map((it) => batches.of(it))];
    for (const n of new Set(touched)) this.record(step, open, n, batchSnapshot(settings, node, batches.at(n)));
  }

  private notePrepared(step: number, node: number): void {
    const table = this.replay.accelerator.unitsOf(FpgaUnits).at(node)?.network?.remoteAgent.prepared;
    const { prepared } = this.snapshot;
    if (table?.held.size !== prepared.get(node)?.length) this.record(step, prepared, node, table?.list());
  }

  /** No event tells of an arrival, so each new packet clears away those that have arrived. */
  private notePacket(step: number, { cycle, packet }: ObservedEvent<'packet'>): void {
    const { packets } = this.snapshot;
    while ((packets.get(this.oldestPacket)?.arrivesAt ?? cycle) < cycle)
      this.record(step, packets, this.oldestPacket++, undefined);
    this.record(step, packets, this.oldestPacket + packets.size, packetSnapshot(packet));
  }

  private record<K, V>(step: number, map: Map<K, V>, key: K, after: V | undefined): void {
    const { accelerator, settings } = this.replay;
    const change = { cycle: accelerator.scheduler.now, step, map, key, before: map.get(key), after };
    put(change, after);
    this.applied = this.changes.push(change);
    const kept = KEPT_CHANGES * Math.min(settings.nodes, RECORDED_NODES);
    if (this.applied < 2 * kept) return;
    this.first = this.changes.splice(0, kept)[kept - 1];
    this.applied -= kept;
  }
}
