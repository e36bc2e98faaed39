import type { LockAgent } from '../../actors/units/lock-agent.js';

import { entryOf } from '../../protocol/address.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import type { Moment, Move } from '../api.js';
import type { Replay, Watcher } from './replay.js';
import { actorSnapshot, entrySnapshot, type Snapshot, snapshotOf } from './snapshot.js';

/** The log holds between this many changes and twice as many. */
const KEPT_CHANGES = 20_000;

/** One value of the snapshot, before and after. */
interface Change {
  readonly cycle: number;
  /** The first step at which it shows. What moves between two transitions shows with the second. */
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
  readonly kinds = ['queue', 'end'] as const;
  readonly snapshot: Snapshot;
  private readonly changes: Change[] = [];
  private readonly lockAgents: Map<string, LockAgent>;
  private applied = 0;
  /** The earliest moments that can be shown. */
  private first: { cycle: number; step: number };

  constructor(private readonly replay: Replay) {
    const { accelerator, latest, steps, finished, movedAt } = replay;
    this.snapshot = snapshotOf(accelerator, latest);
    this.lockAgents = new Map(accelerator.channels.flatMap((c) => c.lockAgents.map((agent) => [agent.name, agent])));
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

  /** The replay may go on only from here. */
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
      const queue = queues.get(event.queue) ?? [];
      this.record(step, queues, event.queue, event.change > 0 ? [...queue, event.message] : queue.slice(1));
    } else if (event.kind === 'end' && event.last) {
      this.record(step, ended, event.outcome, (ended.get(event.outcome) ?? 0) + 1);
    }
  }

  onMove(move: Move): void {
    const { actors, entries } = this.snapshot;
    const actor = actorSnapshot(this.replay.handleOf(move.actor), move, actors.get(move.actor)?.registers);
    this.record(move.step, actors, move.actor, actor);
    const lockAgent = this.lockAgents.get(move.actor);
    const place = lockAgent?.served?.place;
    if (!lockAgent || place === undefined) return;
    // A Lock Agent writes only the entry of the request in hand.
    this.record(move.step, entries, place, entrySnapshot(lockAgent, entryOf(place)));
  }

  private record<K, V>(step: number, map: Map<K, V>, key: K, after: V | undefined): void {
    const change = { cycle: this.replay.accelerator.scheduler.now, step, map, key, before: map.get(key), after };
    put(change, after);
    this.applied = this.changes.push(change);
    if (this.applied < 2 * KEPT_CHANGES) return;
    this.first = this.changes.splice(0, KEPT_CHANGES)[KEPT_CHANGES - 1];
    this.applied -= KEPT_CHANGES;
  }
}
