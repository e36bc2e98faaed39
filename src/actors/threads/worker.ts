import type { RemoteEnds } from '../../interconnect/crossbar.js';
import { Ring } from '../../interconnect/ring.js';
import { type Probe, wanting } from '../../protocol/observed.js';
import { timingOf } from '../../protocol/timing.js';
import { Accelerator } from '../units/accelerator.js';
import { HostConnection } from './host-connection.js';
import type { PartTask } from './messages.js';
import { SharedClock } from './shared-clock.js';
import { Wakeups } from './wakeups.js';

/** After so many moves of the horizon with nothing to do, a thread asks the others to jump. */
const IDLE_ROUNDS = 48;

function remoteEnds({ placement, rings, thread }: PartTask): RemoteEnds {
  const ringTo: Ring[] = [];
  placement.forEach((islands, peer) => {
    const ring = new Ring(rings[thread][peer]);
    for (const island of islands) ringTo[island] = ring;
  });
  return {
    sendMessage: (island, link, message) => ringTo[island].writeMessage(link, message),
    sendCredit: (island, link, departedAt) => ringTo[island].writeCredit(link, departedAt),
  };
}

/** Runs one thread's islands in step with the other threads, until none has an event left. */
export default function runPart(task: PartTask): void {
  const { settings, engine, thread, placement } = task;
  const wakeups = new Wakeups(task.wakeups);
  const clock = new SharedClock(task.clock, wakeups, thread, placement, timingOf(settings).linkCycles);
  const host = new HostConnection(task, wakeups);
  const probe: Probe = {
    wants: wanting(task.kinds),
    schedule: task.schedule,
    emit: (event) => host.record(event, kernel.island),
  };
  const part = { islands: placement[thread], remote: remoteEnds(task) };
  const accelerator = new Accelerator(settings, { engine, probe, part });
  const { kernel, crossbar } = accelerator;
  const inbound = task.rings.filter((_, peer) => peer !== thread).map((row) => new Ring(row[thread]));

  const nextEvent = (): number => {
    for (const ring of inbound) ring.drainInto(crossbar);
    return kernel.nextCycle();
  };

  for (const { agent } of accelerator.agents) host.order(agent);
  for (let idleRounds = 0; !clock.jumpRequested() || clock.jump(nextEvent); ) {
    clock.readPromises();
    const cycle = Math.min(nextEvent(), clock.horizon);
    clock.promise(cycle);
    if (host.reportIsDue(cycle)) host.report(cycle, accelerator.transactionsEnded());
    const starved = accelerator.starvedAgent();
    if (starved) starved.tasks.append(host.nextBatch(starved.agent));
    else if (cycle < clock.horizon) {
      kernel.runUntil(cycle + 1);
      idleRounds = 0;
    } else if (++idleRounds % IDLE_ROUNDS === 0) clock.requestJump();
    else clock.waitForPeers();
  }
  host.report(Number.POSITIVE_INFINITY, accelerator.transactionsEnded());
  host.post({ type: 'finished', readout: accelerator.readout() });
}
