import type { CycleRange, ObservedEvent, RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { Tracker } from '../tracking/tracker.js';
import { type ActorSample, type ActorView, viewOf } from './actor-view.js';

/** The accelerator at the end of one cycle. The first frame has everything; later ones have what changed. */
export interface Frame {
  readonly cycle: number;
  readonly actors: readonly ActorView[];
  readonly queues: readonly (readonly [name: string, depth: number])[];
}

/** Writes frames in one file format, as they come. */
export interface FrameWriter {
  /** Comes before `write`, with the first frame, which names every actor and queue. */
  declare(first: Frame): void;
  write(frame: Frame): void;
  /** `end` is the first cycle that is not in the file. */
  close(end: number): void;
}

/** Turns a range of a run into frames. What comes and goes within one cycle is not in them, as in a waveform. */
export class Recorder implements RunObserver {
  readonly kinds = ['begin'] as const;
  readonly window: NonNullable<RunObserver['window']>;
  private readonly tracker: Tracker;
  private readonly moved = new Map<string, ActorSample>();
  private readonly changes = new Map<string, number>();
  private readonly depths = new Map<string, number>();
  private cycle: number;

  constructor(
    private readonly settings: Settings,
    range: CycleRange,
    private readonly writer: FrameWriter,
  ) {
    this.window = { ...range, kinds: ['sample', 'transition', 'queue'] };
    this.tracker = new Tracker(settings);
    this.cycle = range.from;
  }

  next(event: ObservedEvent): void {
    if (event.cycle >= this.window.to) return;
    if (event.cycle > this.cycle) {
      this.flush();
      this.cycle = event.cycle;
    }
    if (event.kind === 'transition') this.moved.set(event.actor, event);
    else if (event.kind === 'queue') this.count(event);
    else if (event.kind === 'begin') this.tracker.next(event);
    else if (event.kind === 'sample') {
      for (const sample of event.actors) this.moved.set(sample.actor, sample);
      for (const queue of event.queues) this.count(queue);
    }
  }

  /** Ends the file, given the length of the run. */
  finish(runCycles: number): void {
    this.flush();
    this.writer.close(Math.min(this.window.to, Math.max(runCycles, this.cycle) + 1));
  }

  private count({ queue, change }: { queue: string; change: number }): void {
    this.changes.set(queue, (this.changes.get(queue) ?? 0) + change);
  }

  private flush(): void {
    const { cycle, depths } = this;
    const first = cycle === this.window.from;
    const actors = [...this.moved.values()].map((sample) => viewOf(this.settings, this.tracker, sample));
    const queues: [string, number][] = [];
    for (const [name, change] of this.changes) {
      if (change === 0 && !first) continue;
      const depth = (depths.get(name) ?? 0) + change;
      depths.set(name, depth);
      queues.push([name, depth]);
    }
    this.moved.clear();
    this.changes.clear();
    if (first) this.writer.declare({ cycle, actors, queues });
    if (actors.length + queues.length > 0) this.writer.write({ cycle, actors, queues });
  }
}
