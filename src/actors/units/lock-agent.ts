import type { Queue } from '../../interconnect/queue.js';
import { Register } from '../../interconnect/register.js';
import type { MachineQueue } from '../../interconnect/response-queue.js';
import { Consumer } from '../../interconnect/stream.js';
import type { Process } from '../../kernel/kernel.js';
import { isBuiltIn } from '../../machines/built-in.js';
import { ageToWait, type ConflictPolicy, conflictPolicy } from '../../machines/conflict-policy.js';
import { chartFor } from '../../machines/extensions.js';
import type { LockAgentPorts } from '../../machines/lock-agent.js';
import { LockTable } from '../../memory/lock-table.js';
import { OwnerList } from '../../memory/owner-list.js';
import { NO_WAITER, WaitQueue } from '../../memory/wait-queue.js';
import { entryOf, type Place } from '../../protocol/address.js';
import type { Request, Response } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import { shown } from '../../protocol/observed.js';
import { policyOf } from '../../protocol/policy.js';
import { ResponseDigest } from '../probes/response-digest.js';
import type { ActorHandle, Receiver } from '../wiring/actor-handle.js';
import { type Activity, UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

export interface LockAgentReadout extends Activity {
  readonly name: string;
  readonly requests: number;
  readonly digest: readonly [number, number];
}

/** The Lock Agent's statechart with its memories, its input queue and its output register. */
export class LockAgent extends Consumer<Request> {
  readonly table: LockTable;
  readonly waiters: WaitQueue;
  readonly owners = new OwnerList();
  readonly output: Queue<Response>;
  /** The place of the latest request that the Lock Agent took. */
  servedPlace: Place | undefined = undefined;
  private servedAge = 0;
  private requests = 0;
  private readonly digest = new ResponseDigest();
  private readonly clock: UnitClock;
  private readonly handle: ActorHandle;
  private readonly machine: Receiver;
  private readonly policy: ConflictPolicy;
  private readonly isOurs: boolean;

  constructor(
    private readonly context: UnitContext,
    readonly name: string,
    readonly input: MachineQueue<Request>,
    responseArbiter: Process,
  ) {
    super();
    const { settings, timing, probe, registry, machines, runAhead } = context;
    this.policy = conflictPolicy(settings);
    this.table = new LockTable(settings.tableEntries, this.policy.keepsAges);
    this.waiters = new WaitQueue(settings.waitQueueEntries, policyOf(settings).ages === 'each');
    this.output = new Register(`${name}.out`, responseArbiter, probe);
    this.clock = new UnitClock(input.process);
    const { clock, table, waiters, owners, policy } = this;
    const ports: LockAgentPorts = {
      clock,
      input,
      output: clock.outputTo(this.output, (response) => this.respond(response)),
      table,
      waiters,
      owners,
      policy,
      probeLimit: settings.probeLimit,
      tableCycles: timing.tableCycles,
    };
    const machine = chartFor(machines, 'lockAgent', ports, settings);
    this.isOurs = isBuiltIn(machine);
    this.handle = registry.add(name, machine);
    clock.drive(this.handle, input);
    const driver = runAhead.forLockAgent(this.handle, clock);
    input.unit = driver;
    this.machine = driver ?? this.handle;
    input.subscribe(this);
  }

  next(request: Request): void {
    const { kernel, probe } = this.context;
    this.requests++;
    this.servedPlace = request.place;
    this.servedAge = ageToWait(request);
    if (probe.wants.serve) probe.emit({ kind: 'serve', cycle: kernel.now, request });
    this.handle.noteProgress();
    this.machine.send(request);
  }

  readout(): LockAgentReadout {
    return { name: this.name, requests: this.requests, digest: this.digest.words, ...this.clock.activity() };
  }

  leftovers(): string[] {
    const { name, table } = this;
    const held = table
      .liveEntries()
      .map((entry) => `${name} entry ${entry} is ${modeName(table.mode(entry))} with ${table.owners(entry)} owners`);
    const waiting = this.waiters.countWaiters();
    const listed = [...this.owners.lists.keys()].map((entry) => `${name} lists owners of entry ${entry}`);
    return [...held, ...listed, ...(waiting === 0 ? [] : [`${name} has ${waiting} waiters`])];
  }

  private respond(response: Response): void {
    const { context } = this;
    const { kernel, probe, contention } = context;
    this.digest.add(kernel.now, response);
    if (probe.wants.response) probe.emit({ kind: 'response', cycle: kernel.now, response: shown(probe, response) });
    contention?.note(response, this.table, response.kind === 'aborted' && this.isQueueFull(response), context);
    this.output.next(response);
  }

  /** The built-in chart denies a Get that may wait only if the queue has no room. A user's may have other reasons. */
  private isQueueFull({ place }: Response): boolean {
    const entry = entryOf(place);
    return this.policy.mayWait(this.table, entry, this.servedAge) && (this.isOurs || !this.hasPlaceFor(entry));
  }

  /** Whether one of the places that our chart would try for a new waiter is free. */
  private hasPlaceFor(entry: number): boolean {
    const { probeLimit } = this.context.settings;
    const { table, waiters } = this;
    let start = entry;
    let at = table.hasWaiters(entry) ? table.head(entry) : NO_WAITER;
    for (let n = 0; at !== NO_WAITER && n < waiters.size; n++, at = waiters.next(at)) start = at + 1;
    for (let n = 0; n < probeLimit; n++) if (waiters.isFree((start + n) % waiters.size)) return true;
    return false;
  }
}
