import { inspect } from 'node:util';
import type { ActorState, EngineName } from '../../actors/engines/engine.js';
import { conflictPolicy } from '../../machines/conflict-policy.js';
import type { LockAgentPorts } from '../../machines/lock-agent.js';
import { LockTable } from '../../memory/lock-table.js';
import { OwnerList } from '../../memory/owner-list.js';
import { WaitQueue } from '../../memory/wait-queue.js';
import type { Request, Response } from '../../protocol/messages.js';
import { policyOf } from '../../protocol/policy.js';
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
  readonly memories: readonly Contents[];
}

const OUR_REGISTERS = new Set(['request', 'entry', 'answer', 'popping', 'cursor', 'previous', 'probes', 'ownerCursor']);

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
  private readonly owners = new OwnerList();
  private readonly server: Server<'lockAgent'>;
  private readonly isOwn: boolean;
  private stalled = false;
  private responses: TimedResponse[] = [];

  constructor(bench: Bench, engine: EngineName, config: LockManagerConfig) {
    this.isOwn = bench.own !== undefined;
    const policy = conflictPolicy(config);
    this.table = new LockTable(config.tableEntries, policy.keepsAges);
    this.waiters = new WaitQueue(config.waitQueueEntries, policyOf(config).ages === 'each');
    const wire = ({ clock, input }: Pick<LockAgentPorts, 'clock' | 'input'>): LockAgentPorts => ({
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
      owners: this.owners,
      policy,
      probeLimit: config.probeLimit,
      tableCycles: config.tableCycles,
    });
    this.server = new Server(bench, engine, 'lockAgent', 'Lock Agent', wire, config);
  }

  /** Runs the machine until it is ready for the next request. */
  serve(request: Request): TimedResponse[] {
    this.responses = [];
    this.server.serve(request);
    return this.responses;
  }

  isEmpty(): boolean {
    return this.table.liveEntries().length === 0 && this.waiters.countWaiters() === 0 && this.owners.lists.size === 0;
  }

  save(): LockAgentState {
    const memories = this.memories().map(contentsOf);
    const actor = this.server.save();
    return { key: `${memories.map(keyOf).join('|')}|${this.isOwn ? ownKey(actor) : ''}`, actor, memories };
  }

  restore({ actor, memories }: LockAgentState): void {
    for (const [n, memory] of this.memories().entries()) putBack(memory, memories[n]);
    this.stalled = false;
    this.server.restore(actor);
  }

  private memories(): object[] {
    return [this.table, this.waiters, this.owners];
  }
}
