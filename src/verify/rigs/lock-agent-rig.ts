import { inspect } from 'node:util';
import type { ActorState, EngineName } from '../../actors/engines/engine.js';
import { conflictPolicy } from '../../machines/conflict-policy.js';
import { LockTable } from '../../memory/lock-table.js';
import { WaitQueue } from '../../memory/wait-queue.js';
import type { Request, Response } from '../../protocol/messages.js';
import type { Bench } from '../bench.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import { type Contents, contentsOf, keyOf, putBack } from './contents.js';
import { Server } from './server.js';

interface TimedResponse {
  readonly response: Response;
  /** Since the request was taken, without stalls. */
  readonly cycles: number;
}

export interface LockAgentState {
  /** Leaves our registers out: between requests, each is written before it is read. */
  readonly key: string;
  readonly actor: ActorState;
  readonly table: Contents;
  readonly waiters: Contents;
}

const OUR_REGISTERS = new Set(['request', 'entry', 'answer', 'popping', 'cursor', 'previous', 'probes']);

/** A user's Lock Agent may rest in several states, and remember in its own registers. A latched message is no memory. */
function ownKey({ state, registers }: ActorState): string {
  const isMessage = (value: unknown): boolean => value instanceof Object && 'arrivesAt' in value;
  const kept = Object.entries(registers).filter(([name, value]) => !OUR_REGISTERS.has(name) && !isMessage(value));
  return kept.length === 0 ? state : state + inspect(kept, { depth: null, maxArrayLength: null });
}

/** The real Lock Agent and its memories, with the test in place of the clock and the links. */
export class LockAgentRig {
  /** Whether each response finds the output full at first. */
  backPressure = false;
  private readonly table: LockTable;
  private readonly waiters: WaitQueue;
  private readonly server: Server<'lockAgent'>;
  private readonly isOwn: boolean;
  private stalled = false;
  private responses: TimedResponse[] = [];

  constructor(bench: Bench, engine: EngineName, config: LockManagerConfig) {
    this.isOwn = bench.own !== undefined;
    const policy = conflictPolicy(config);
    this.table = new LockTable(config.tableEntries, policy.keepsAges);
    this.waiters = new WaitQueue(config.waitQueueEntries);
    this.server = new Server(bench, engine, 'lockAgent', 'Lock Agent', ({ clock, input }) => ({
      clock,
      input,
      output: {
        hasRoom: () => this.stalled || !this.backPressure,
        stall: () => {
          this.stalled = true;
          clock.work(0);
        },
        send: (response) => {
          if (this.backPressure && !this.stalled) throw new Error('It responds although its output is full.');
          this.stalled = false;
          this.responses.push({ response, cycles: this.server.cycles });
        },
      },
      table: this.table,
      waiters: this.waiters,
      policy,
      probeLimit: config.probeLimit,
      tableCycles: config.tableCycles,
    }));
  }

  /** Runs the machine until it is ready for the next request. */
  serve(request: Request): TimedResponse[] {
    this.responses = [];
    this.server.serve(request);
    return this.responses;
  }

  isEmpty(): boolean {
    return this.table.liveEntries().length === 0 && this.waiters.countWaiters() === 0;
  }

  save(): LockAgentState {
    const [table, waiters] = [contentsOf(this.table), contentsOf(this.waiters)];
    const actor = this.server.save();
    return { key: `${keyOf(table)}|${keyOf(waiters)}|${this.isOwn ? ownKey(actor) : ''}`, actor, table, waiters };
  }

  restore({ actor, table, waiters }: LockAgentState): void {
    putBack(this.table, table);
    putBack(this.waiters, waiters);
    this.stalled = false;
    this.server.restore(actor);
  }
}
