import type { EngineName } from '../../actors/engines/engine.js';
import { combineDigests } from '../../actors/probes/response-digest.js';
import type { Moment, Move } from '../api.js';
import { ChangeLog, RECORDED_NODES } from './change-log.js';
import type { RepeatableRun } from './repeatable-run.js';
import { Replay } from './replay.js';
import type { Snapshot } from './snapshot.js';

/** Recording starts this many cycles or steps before the target of a jump, so that stepping back from it is instant. */
const RECORD_AHEAD = 600;
/** An actor's next transition is sought in the change log for this many steps, and from there on without recording. */
const RECORDED_SEARCH = 5000;

export interface Position {
  readonly moment: Moment;
  readonly cycle: number;
  readonly latest: Move | null;
  /** Valid until the seeker moves again. */
  readonly snapshot: Snapshot;
}

/** Of the actors whose names begin so. */
export function latestIn({ actors }: Snapshot, prefix = ''): Move | null {
  let found: Move | null = null;
  for (const { latest } of actors.values())
    if (latest && latest.step > (found?.step ?? 0) && latest.actor.startsWith(prefix)) found = latest;
  return found;
}

/**
 * Shows any moment of a run. Near ones are in the change log. For the others it runs ahead on the compiled engine, from
 * reset if need be, and hands over to the chosen engine shortly before the target.
 */
export class Seeker {
  replay: Replay;
  private changes: ChangeLog | undefined;

  constructor(
    private readonly run: RepeatableRun,
    private readonly engine: EngineName,
  ) {
    this.replay = new Replay(run);
  }

  /** A step beyond the end of the run gives the last one. */
  async seek(moment: Moment, signal?: AbortSignal): Promise<Position> {
    const changes = await this.changesUpTo(moment, signal);
    if ('step' in moment && moment.step > this.replay.steps) return this.seek({ step: this.replay.steps }, signal);
    changes.moveTo(moment);
    const { snapshot } = changes;
    const latest = latestIn(snapshot);
    return { moment, cycle: 'cycle' in moment ? moment.cycle : (latest?.cycle ?? 0), latest, snapshot };
  }

  /** The step of the actor's first transition after the moment. */
  async nextStepOf(actor: string, moment: Moment, signal?: AbortSignal): Promise<number | undefined> {
    const changes = await this.changesUpTo(moment, signal);
    const { replay } = this;
    changes.moveTo(moment);
    const recorded = changes.nextStepOf(actor);
    if (recorded !== undefined) return recorded;
    changes.moveToEnd();
    const { steps } = replay;
    await replay.run({ actor, step: steps + RECORDED_SEARCH }, signal);
    changes.moveTo({ step: steps });
    const near = changes.nextStepOf(actor);
    if (near !== undefined || replay.finished) return near;
    this.stopRecording();
    await replay.run({ actor }, signal);
    const step = replay.latest.get(actor)?.step ?? 0;
    return step > steps ? step : undefined;
  }

  /** The step of the transition before the actor's latest one, or 0. */
  async previousStepOf(actor: string, moment: Moment, signal?: AbortSignal): Promise<number> {
    const stepAt = async (at: Moment): Promise<number> =>
      (await this.seek(at, signal)).snapshot.actors.get(actor)?.latest?.step ?? 0;
    const latest = await stepAt(moment);
    return latest === 0 ? 0 : stepAt({ step: latest - 1 });
  }

  /** Over the responses so far. */
  digest(): string {
    const lockAgents = this.replay.accelerator.readout().channels.flatMap((channel) => channel.lockAgents);
    return combineDigests(lockAgents.map(({ digest }) => digest));
  }

  close(): Promise<void> {
    return this.replay.close();
  }

  private async changesUpTo(moment: Moment, signal: AbortSignal | undefined): Promise<ChangeLog> {
    const byStep = 'step' in moment;
    const ahead = (): number =>
      byStep ? moment.step - this.replay.steps : moment.cycle - this.replay.accelerator.scheduler.now;
    if (this.changes ? !this.changes.reachesBackTo(moment) : ahead() <= 0 && this.replay.steps > 0)
      await this.restart();
    if (ahead() > 2 * RECORD_AHEAD && !this.replay.finished) {
      this.stopRecording();
      const cycles = Math.ceil(RECORD_AHEAD * Math.min(1, RECORDED_NODES / this.run.settings.nodes));
      const start = byStep ? { step: moment.step - RECORD_AHEAD } : { cycle: moment.cycle - cycles };
      await this.replay.run(start, signal);
    }
    if (!this.changes) {
      this.changes = new ChangeLog(this.replay);
      this.replay.watch(this.engine, this.changes);
    }
    this.changes.moveToEnd();
    await this.replay.run(moment, signal);
    return this.changes;
  }

  private stopRecording(): void {
    if (this.changes) this.replay.watch('compiled');
    this.changes = undefined;
  }

  private async restart(): Promise<void> {
    await this.replay.close();
    this.replay = new Replay(this.run);
    this.changes = undefined;
  }
}
