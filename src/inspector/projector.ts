import type { EngineName } from '../actors/engines/engine.js';
import { combineDigests } from '../actors/probes/response-digest.js';
import type { Accelerator } from '../actors/units/accelerator.js';
import type { Moment, Move } from './api.js';
import { Reel } from './reel.js';
import { Replay } from './replay.js';
import type { Scene } from './scene.js';
import type { Subject } from './subject.js';

/** Recording starts this many cycles or steps before the target of a jump, so that stepping back from it is instant. */
const LEAD_IN = 600;
/** An actor's next transition is sought on the reel for this many steps, and from there on by fast-forward. */
const RECORDED_SEARCH = 5000;

export interface Shot {
  readonly moment: Moment;
  readonly cycle: number;
  readonly latest: Move | null;
  /** Valid until the projector moves again. */
  readonly scene: Scene;
}

function latestIn({ actors }: Scene): Move | null {
  let found: Move | null = null;
  for (const { latest } of actors.values()) if (latest && latest.step > (found?.step ?? 0)) found = latest;
  return found;
}

/**
 * Shows any moment of a run. Near ones are on the reel. For the others it fast-forwards on the compiled engine, from
 * reset if need be, and hands over to the chosen engine shortly before the target.
 */
export class Projector {
  private replay: Replay;
  private reel: Reel | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly engine: EngineName,
  ) {
    this.replay = new Replay(subject);
  }

  get accelerator(): Accelerator {
    return this.replay.accelerator;
  }

  /** A step beyond the end of the run gives the last one. */
  async show(moment: Moment, signal?: AbortSignal): Promise<Shot> {
    const reel = await this.reelWith(moment, signal);
    if ('step' in moment && moment.step > this.replay.steps) return this.show({ step: this.replay.steps }, signal);
    reel.windTo(moment);
    const latest = latestIn(reel.scene);
    return { moment, cycle: 'cycle' in moment ? moment.cycle : (latest?.cycle ?? 0), latest, scene: reel.scene };
  }

  /** The step of the actor's first transition after the moment. */
  async nextStepOf(actor: string, moment: Moment, signal?: AbortSignal): Promise<number | undefined> {
    const reel = await this.reelWith(moment, signal);
    const { replay } = this;
    reel.windTo(moment);
    const recorded = reel.nextStepOf(actor);
    if (recorded !== undefined) return recorded;
    reel.windToEnd();
    const { steps } = replay;
    await replay.run({ actor, step: steps + RECORDED_SEARCH }, signal);
    reel.windTo({ step: steps });
    const near = reel.nextStepOf(actor);
    if (near !== undefined || replay.finished) return near;
    this.stopRecording();
    await replay.run({ actor }, signal);
    const step = replay.latest.get(actor)?.step ?? 0;
    return step > steps ? step : undefined;
  }

  /** The step of the transition before the actor's latest one, or 0. */
  async previousStepOf(actor: string, moment: Moment, signal?: AbortSignal): Promise<number> {
    const stepAt = async (at: Moment): Promise<number> =>
      (await this.show(at, signal)).scene.actors.get(actor)?.latest?.step ?? 0;
    const latest = await stepAt(moment);
    return latest === 0 ? 0 : stepAt({ step: latest - 1 });
  }

  /** Over the responses so far. */
  digest(): string {
    const lockAgents = this.accelerator.channels.flatMap((channel) => channel.readout().lockAgents);
    return combineDigests(lockAgents.map(({ digest }) => digest));
  }

  close(): Promise<void> {
    return this.replay.close();
  }

  private async reelWith(moment: Moment, signal: AbortSignal | undefined): Promise<Reel> {
    const byStep = 'step' in moment;
    const ahead = (): number =>
      byStep ? moment.step - this.replay.steps : moment.cycle - this.replay.accelerator.kernel.now;
    if (this.reel ? !this.reel.reachesBackTo(moment) : ahead() <= 0 && this.replay.steps > 0) await this.restart();
    if (ahead() > 2 * LEAD_IN && !this.replay.finished) {
      this.stopRecording();
      await this.replay.run(byStep ? { step: moment.step - LEAD_IN } : { cycle: moment.cycle - LEAD_IN }, signal);
    }
    if (!this.reel) {
      this.reel = new Reel(this.replay);
      this.replay.watch(this.engine, this.reel);
    }
    this.reel.windToEnd();
    await this.replay.run(moment, signal);
    return this.reel;
  }

  private stopRecording(): void {
    if (this.reel) this.replay.watch('compiled');
    this.reel = undefined;
  }

  private async restart(): Promise<void> {
    await this.replay.close();
    this.replay = new Replay(this.subject);
    this.reel = undefined;
  }
}
