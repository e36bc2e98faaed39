import type { AnyStateMachine } from 'xstate';
import { Handshake } from '../../interconnect/handshake.js';
import { Queue } from '../../interconnect/queue.js';
import { Register } from '../../interconnect/register.js';
import type { Process } from '../../kernel/kernel.js';
import { isBuiltIn } from '../../machines/built-in.js';
import { conflictPolicy } from '../../machines/conflict-policy.js';
import { LockTable } from '../../memory/lock-table.js';
import { NO_WAITER, WaitQueue } from '../../memory/wait-queue.js';
import { entryOf } from '../../protocol/address.js';
import type { Request, Response } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import { ResponseDigest } from '../probes/response-digest.js';
import { type Activity, UnitClock } from '../wiring/unit-clock.js';
import type { UnitContext } from '../wiring/unit-context.js';

export interface LockAgentReadout extends Activity {
  readonly name: string;
  readonly requests: number;
  readonly digest: readonly [number, number];
}

/** The Lock Agent's statechart with its two memories, its input queue and its output register. */
export class LockAgent {
  readonly table: LockTable;
  readonly waiters: WaitQueue;
  readonly input: Queue<Request>;
  readonly handshake: Handshake<Request>;
  readonly output: Queue<Response>;
  /** The latest request that it took. */
  served: Request | undefined = undefined;
  private readonly clock: UnitClock;
  private readonly digest = new ResponseDigest();
  private requests = 0;

  constructor(
    context: UnitContext,
    readonly name: string,
    process: Process,
    responseArbiter: Process,
  ) {
    const { settings, timing, kernel, probe, contention, registry, machines } = context;
    const policy = conflictPolicy(settings);
    this.table = new LockTable(settings.tableEntries, policy.keepsAges);
    this.waiters = new WaitQueue(settings.waitQueueEntries);
    this.input = new Queue(`${name}.in`, settings.queueDepth, process, probe);
    this.output = new Register(`${name}.out`, responseArbiter, probe);
    this.clock = new UnitClock(process);
    const input = new Handshake(this.input);
    this.handshake = input;
    const output = this.clock.outputTo(this.output, (response) => {
      this.digest.add(kernel.now, response);
      if (probe.wants.response) probe.emit({ kind: 'response', cycle: kernel.now, response: { ...response } });
      if (!contention) return;
      const entry = entryOf(response.place);
      // Ours denies a Get that may wait only for want of a place. A user's may have reasons of its own.
      const queueFull =
        response.kind === 'aborted' &&
        policy.mayWait(table, entry, this.served?.age ?? 0) &&
        (isBuiltIn(machine) || !this.hasPlaceFor(entry, probeLimit));
      contention.note(response, table, queueFull, context);
    });
    const { clock, table, waiters } = this;
    const { probeLimit } = settings;
    const { tableCycles } = timing;
    const machine: AnyStateMachine = machines.lockAgent({
      clock,
      input,
      output,
      table,
      waiters,
      policy,
      probeLimit,
      tableCycles,
    });
    clock.driveWithInput(registry.add(name, machine), input, (request) => {
      this.requests++;
      this.served = request;
      if (probe.wants.serve) probe.emit({ kind: 'serve', cycle: kernel.now, request });
    });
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
    return waiting === 0 ? held : [...held, `${name} has ${waiting} waiters`];
  }

  /** Whether one of the places that our chart would try for a new waiter is free. */
  private hasPlaceFor(entry: number, probeLimit: number): boolean {
    const { table, waiters } = this;
    let start = entry;
    let at = table.hasWaiters(entry) ? table.head(entry) : NO_WAITER;
    for (let n = 0; at !== NO_WAITER && n < waiters.size; n++, at = waiters.next(at)) start = at + 1;
    for (let n = 0; n < probeLimit; n++) if (waiters.isFree((start + n) % waiters.size)) return true;
    return false;
  }
}
