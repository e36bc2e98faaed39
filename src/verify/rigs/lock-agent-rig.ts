import type { ActorState, EngineName, MachineActor } from '../../actors/engines/engine.js';
import { conflictPolicy } from '../../machines/conflict-policy.js';
import { MACHINES } from '../../machines/machines.js';
import { LockTable } from '../../memory/lock-table.js';
import { WaitQueue } from '../../memory/wait-queue.js';
import type { Request, Response } from '../../protocol/messages.js';
import type { Bench } from '../bench.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import {
  type Contents,
  contentsOf,
  keyOf,
  MOST_TICKS,
  putBack,
  type Spawn,
  spawner,
  stateOf,
  TICK,
} from './harness.js';

interface TimedResponse {
  readonly response: Response;
  /** Since the request was taken, without stalls. */
  readonly cycles: number;
}

export interface LockAgentState {
  /** Leaves the registers out: between requests, each is written before it is read. */
  readonly key: string;
  readonly actor: ActorState;
  readonly table: Contents;
  readonly waiters: Contents;
}

/** The real Lock Agent and its memories, with the test in place of the clock and the links. */
export class LockAgentRig {
  /** Whether each response finds the output full at first. */
  backPressure = false;
  private readonly table: LockTable;
  private readonly waiters: WaitQueue;
  private readonly spawn: Spawn;
  private actor: MachineActor;
  private awaits: 'request' | 'tick' | undefined;
  private stalled = false;
  private cycles = 0;
  private responses: TimedResponse[] = [];

  constructor(bench: Bench, engine: EngineName, config: LockManagerConfig) {
    const policy = conflictPolicy(config);
    this.table = new LockTable(config.tableEntries, policy.keepsAges);
    this.waiters = new WaitQueue(config.waitQueueEntries);
    const machine = (bench.swapped?.lockAgent ?? MACHINES.lockAgent)({
      clock: {
        work: (cycles) => {
          this.cycles += cycles;
          this.awaits = 'tick';
        },
      },
      input: {
        accept: () => {
          this.awaits = 'request';
        },
      },
      output: {
        hasRoom: () => this.stalled || !this.backPressure,
        stall: () => {
          this.stalled = true;
          this.awaits = 'tick';
        },
        send: (response) => {
          if (this.backPressure && !this.stalled) throw new Error('It responds although its output is full.');
          this.stalled = false;
          this.responses.push({ response, cycles: this.cycles });
        },
      },
      table: this.table,
      waiters: this.waiters,
      policy,
      probeLimit: config.probeLimit,
      tableCycles: config.tableCycles,
    });
    this.spawn = spawner(bench, engine, 'lockAgent', machine);
    this.actor = this.spawn();
  }

  /** Runs the machine until it is ready for the next request. */
  serve(request: Request): TimedResponse[] {
    this.cycles = 0;
    this.responses = [];
    let awaits = this.send(request);
    for (let ticks = 0; awaits === 'tick' && ticks < MOST_TICKS; ticks++) awaits = this.send(TICK);
    if (awaits === 'request') return this.responses;
    throw new Error(`The Lock Agent ${awaits ? 'loops' : 'hangs'} in its state ${this.actor.state}.`);
  }

  isEmpty(): boolean {
    return this.table.liveEntries().length === 0 && this.waiters.countWaiters() === 0;
  }

  save(): LockAgentState {
    const [table, waiters] = [contentsOf(this.table), contentsOf(this.waiters)];
    return { key: `${keyOf(table)}|${keyOf(waiters)}`, actor: stateOf(this.actor), table, waiters };
  }

  restore({ actor, table, waiters }: LockAgentState): void {
    putBack(this.table, table);
    putBack(this.waiters, waiters);
    this.stalled = false;
    this.actor = this.spawn(actor);
  }

  private send(event: Request | typeof TICK): LockAgentRig['awaits'] {
    this.awaits = undefined;
    this.actor.send(event);
    return this.awaits;
  }
}
