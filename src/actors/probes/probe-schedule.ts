import { type ProbeSetting, want } from '../../protocol/observed.js';
import type { Engine } from '../engines/engine.js';
import { copyOf } from '../wiring/actor-registry.js';
import type { NodeContext } from '../wiring/unit-context.js';

/** A queue, or the sending end of a link. */
interface QueueEnd {
  readonly name: string;
  readonly balance: number;
}

function sample({ kernel, probe, registry }: NodeContext, prefix: string, ends: readonly QueueEnd[]): void {
  const actors = registry.handles
    .filter(({ id }) => id.startsWith(prefix))
    .map(({ id, actor }) => ({ actor: id, state: actor.state, registers: copyOf(actor.registers) }));
  const queues = ends.map(({ name, balance }) => ({ queue: name, change: balance }));
  probe.emit({ kind: 'sample', cycle: kernel.now, actors, queues });
}

/**
 * Changes what the probe wants at the cycles of its schedule, so that a run can be watched closely over a range and
 * keep its speed elsewhere. Call it before the island is built: it must run first, to sample it unmoved. The
 * sample has the actors whose names begin with `prefix`.
 */
export function scheduleProbe(
  context: NodeContext,
  engine: Engine,
  island: number,
  prefix: string,
  queueEnds: () => readonly QueueEnd[],
): void {
  const { kernel, probe, registry } = context;
  const { schedule = [] } = probe;
  if (schedule.length === 0) return;
  const process = kernel.addProcess(island);
  for (const { from } of schedule) process.wakeAt(from);
  process.run = () => {
    const reported = probe.wants.transition;
    want(probe.wants, (schedule.find(({ from }) => from === kernel.now) as ProbeSetting).kinds);
    if (probe.wants.transition !== reported) registry.start(engine);
    if (probe.wants.sample) sample(context, prefix, queueEnds());
  };
}
