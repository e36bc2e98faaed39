import { islandOf } from '../../protocol/actor-names.js';
import { designName } from '../../protocol/design-name.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { ActorView } from './actor-view.js';
import type { Frame, FrameWriter } from './recorder.js';

interface Track {
  readonly pid: number;
  readonly tid: number;
  /** How many slices are open. A slot has two: its transaction, and within that its state. */
  open: number;
}

const isSlot = ({ values }: ActorView): boolean => 'attempt' in values;

function islandTitle(settings: Settings, island: string): string {
  const { agent, lockUnit } = platformOf(settings).words;
  const kinds: Record<string, string> = { A: agent, C: 'channel', S: lockUnit };
  const kind = kinds[/([A-Z])\d+$/.exec(island)?.[1] ?? ''] ?? 'network';
  return `${kind[0].toUpperCase()}${kind.slice(1)} ${island}`;
}

/**
 * The Trace Event format, which Perfetto opens: a process for each agent and channel, a thread for each actor, a slice
 * for each state that is not idle, and a counter for each queue.
 */
export class TimelineWriter implements FrameWriter {
  private readonly pids = new Map<string, number>();
  private readonly tracks = new Map<string, Track>();
  private separator = '';

  constructor(
    private readonly settings: Settings,
    private readonly output: (text: string) => void,
  ) {}

  declare({ actors }: Frame): void {
    const otherData = { format: 1, design: designName(this.settings), clockMHz: this.settings.clockMHz };
    this.output(`{"displayTimeUnit":"ns","otherData":${JSON.stringify(otherData)},"traceEvents":[\n`);
    for (const island of new Set(actors.map(({ name }) => islandOf(name)))) {
      const pid = this.pids.size + 1;
      this.pids.set(island, pid);
      this.emit({ ph: 'M', name: 'process_name', pid, args: { name: islandTitle(this.settings, island) } });
      this.emit({ ph: 'M', name: 'process_sort_index', pid, args: { sort_index: pid } });
    }
    for (const { name } of actors) {
      // A thread with the number of a process would be taken for its main thread.
      const [pid, tid] = [this.pidOf(name), this.pids.size + this.tracks.size + 1];
      this.tracks.set(name, { pid, tid, open: 0 });
      this.emit({ ph: 'M', name: 'thread_name', pid, tid, args: { name } });
      this.emit({ ph: 'M', name: 'thread_sort_index', pid, tid, args: { sort_index: tid } });
    }
  }

  write({ cycle, actors, queues }: Frame): void {
    const ts = this.microseconds(cycle);
    for (const actor of actors) {
      const { name, state, idle, values } = actor;
      const track = this.tracks.get(name) as Track;
      this.closeSlices(track, ts, isSlot(actor) && !idle ? 1 : 0);
      if (idle) continue;
      if (isSlot(actor) && track.open === 0) {
        this.openSlice(track, ts, `${values.type || 'txn'} ${values.txn}`, { cycle });
      }
      this.openSlice(track, ts, state, { cycle, ...values });
    }
    for (const [name, depth] of queues) this.emit({ ph: 'C', name, pid: this.pidOf(name), ts, args: { depth } });
  }

  close(end: number): void {
    for (const track of this.tracks.values()) this.closeSlices(track, this.microseconds(end), 0);
    this.output('\n]}\n');
  }

  private openSlice(track: Track, ts: number, name: string, args: object): void {
    track.open++;
    this.emit({ ph: 'B', name, pid: track.pid, tid: track.tid, ts, args });
  }

  private closeSlices(track: Track, ts: number, keep: number): void {
    for (; track.open > keep; track.open--) this.emit({ ph: 'E', pid: track.pid, tid: track.tid, ts });
  }

  private pidOf(name: string): number {
    return this.pids.get(islandOf(name)) as number;
  }

  private microseconds(cycle: number): number {
    return Math.round((cycle * 1e6) / this.settings.clockMHz) / 1e6;
  }

  private emit(event: object): void {
    this.output(this.separator + JSON.stringify(event));
    this.separator = ',\n';
  }
}
