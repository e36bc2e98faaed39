import { Ring, type RingReader } from '../../interconnect/ring.js';
import type { LinkEnds } from '../../interconnect/wires.js';
import type { OwnMachines } from '../../machines/own-machines.js';
import { copyMessage } from '../../protocol/messages.js';
import { networkTiming } from '../../protocol/network.js';
import { wanting } from '../../protocol/observed.js';
import { timingOf } from '../../protocol/timing.js';
import type { Workload } from '../../protocol/transaction.js';
import { TaskSupply } from '../host/task-supply.js';
import { Accelerator, type Part } from '../units/accelerator.js';
import type { TxnUnit } from '../units/node-units.js';
import { HostConnection } from './host-connection.js';
import type { PartTask } from './messages.js';
import { pack } from './packed-batch.js';
import { SharedClock } from './shared-clock.js';
import { Wakeups } from './wakeups.js';

/** After so many moves of the horizon with nothing to do, a thread asks the others to jump. */
const IDLE_ROUNDS = 48;
/** A thread of nodes renews its promise so often in one network latency. More often lets the others wait less. */
const STEPS_PER_LATENCY = 4;

/** A ring carries only our own fields of a message, so it notes any that a user's chart has added. */
function notingLosses(ring: Ring, lostFields: Set<string>): LinkEnds {
  return {
    deliverMessage(link, message) {
      const carried = copyMessage(message);
      for (const field in message) if (!(field in carried)) lostFields.add(field);
      ring.deliverMessage(link, message);
    },
    deliverCredit: (link, departedAt) => ring.deliverCredit(link, departedAt),
  };
}

function partOf(
  task: PartTask,
  host: HostConnection,
  lostFields: Set<string>,
  whileFull: (peer: number) => void,
): Part {
  const { settings, placement, rings, thread } = task;
  const ringTo: Ring[] = [];
  placement.forEach(({ members }, peer) => {
    const ring = new Ring(rings[thread][peer], () => whileFull(peer));
    for (const member of members) ringTo[member] = ring;
  });
  const { members } = placement[thread];
  const wayTo = (member: number): Ring => ringTo[member];
  const withinNode = task.source ? ringTo.map((ring) => notingLosses(ring, lostFields)) : ringTo;
  return {
    ...(settings.nodes > 1
      ? { ofCluster: { nodes: members, wayTo } }
      : { ofNode: { islands: members, wayTo: (island) => withinNode[island] } }),
    record: (event, source) => host.record(event, source),
  };
}

function readerOf({ nodes: [{ crossbar }], networkSwitch }: Accelerator): RingReader {
  return {
    deliverMessage: (link, message) => crossbar.wires.deliverMessage(link, message),
    deliverCredit: (link, departedAt) => crossbar.wires.deliverCredit(link, departedAt),
    deliverPacket: (packet) => networkSwitch.deliverPacket(packet),
    deliverCredits: (credits) => networkSwitch.deliverCredits(credits),
  };
}

/**
 * Runs one thread's islands or nodes in step with the other threads, until none has an event left. With a `workload`
 * the thread makes its own tasks, if it can while it would otherwise wait.
 */
export async function runPart(task: PartTask, workload: Workload | undefined, machines?: OwnMachines): Promise<void> {
  const { settings, engine, thread, placement, kinds, schedule } = task;
  const wakeups = new Wakeups(task.wakeups, settings.nodes > 1);
  const host = new HostConnection(task, wakeups);
  const inbound = task.rings.filter((_, peer) => peer !== thread).map((row) => new Ring(row[thread]));
  const drain = (): void => {
    for (const ring of inbound) ring.drainInto(reader);
  };
  const lostFields = new Set<string>();
  const part = partOf(task, host, lostFields, (peer) => {
    drain();
    wakeups.wake(peer);
    wakeups.pause(thread);
  });
  const accelerator = new Accelerator(settings, {
    engine,
    probe: { wants: wanting(kinds), schedule, emit() {} },
    machines,
    part,
  });
  const { scheduler, txnUnits: agents } = accelerator;
  const reader = readerOf(accelerator);
  const lookahead = settings.nodes > 1 ? networkTiming(settings).latencyCycles : timingOf(settings).linkCycles;
  const stepCycles = settings.nodes > 1 ? Math.ceil(lookahead / STEPS_PER_LATENCY) : 1;
  const clock = new SharedClock(task.clock, wakeups, thread, placement, lookahead, drain);
  const nextEvent = (): number => {
    drain();
    return scheduler.nextCycle();
  };

  const observed = kinds.includes('begin');
  const supply = workload && new TaskSupply(settings, workload, observed);
  if (supply) await supply.keepOnly(agents.map(({ agent }) => agent));
  else for (const { agent } of agents) host.order(agent);
  const refill = async ({ agent, tasks }: TxnUnit): Promise<void> => {
    tasks.append(supply ? await supply.nextBatch(agent) : host.nextBatch(agent));
    if (supply && observed) host.recordGenerated(pack(agent, supply.takeUnbegun(agent)));
  };

  for (let idleRounds = 0; !clock.jumpRequested() || clock.jump(nextEvent); ) {
    clock.readPromises();
    const cycle = Math.min(nextEvent(), clock.horizon);
    clock.promise(cycle);
    if (host.reportIsDue(cycle)) host.report(cycle, accelerator.transactionsEnded());
    const blocked = cycle === clock.horizon;
    const needy = accelerator.starvedAgent() ?? (blocked && supply ? agents.find(({ tasks }) => tasks.low) : undefined);
    if (needy) await refill(needy);
    else if (!blocked) {
      scheduler.runUntil(Math.min(cycle + stepCycles, clock.horizon));
      idleRounds = 0;
    } else if (++idleRounds % IDLE_ROUNDS === 0) clock.requestJump();
    else clock.waitForPeers();
  }
  host.report(Number.POSITIVE_INFINITY, accelerator.transactionsEnded());
  const input = new Map(supply ? agents.map(({ agent }) => [agent, supply.inputOf(agent)]) : []);
  host.post({ type: 'finished', readout: { ...accelerator.readout(), lostFields: [...lostFields] }, input });
}
