import type { ActorState, EngineName } from '../../actors/engines/engine.js';
import type { OrderedOutput, RemoteAgentRegisters } from '../../machines/network/remote-agent.js';
import { PendingReads, PreparedTable } from '../../memory/remote-memory.js';
import type { Message } from '../../protocol/messages.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import { timingOf } from '../../protocol/timing.js';
import type { Bench } from '../bench.js';
import { type Contents, contentsOf, keyOf, putBack } from './contents.js';
import { Server } from './server.js';

/** An access takes `access` cycles to start. With `room` of them in flight, the next must wait `full` cycles. */
export const HBM_COSTS = { access: 3, room: 2, full: 7 };

export interface RemoteAccess {
  readonly purpose: 'read' | 'write' | 'log';
  readonly agent: number;
  readonly slot: number;
  readonly index: number;
}

export interface RemoteOutput {
  readonly to: 'crossbar' | 'network';
  readonly message: Message;
  /** It stays in its queue until so many of the accesses now in flight are done, oldest first. */
  readonly awaits: number;
}

export interface RemoteAgentState {
  /** Of the registers it has only the one that outlasts a message. */
  readonly key: string;
  readonly actor: ActorState;
  readonly reads: Contents;
  readonly prepared: Contents;
  readonly started: number;
  readonly done: number;
}

/** The real Remote Agent and its tables. Time is counted in accesses: the n-th is done at time n, when the test says. */
export class RemoteAgentRig {
  private readonly reads = new PendingReads();
  private readonly prepared: PreparedTable;
  private readonly server: Server<'remoteAgent'>;
  private started = 0;
  private done = 0;
  private accesses: RemoteAccess[] = [];
  private outputs: RemoteOutput[] = [];

  constructor(bench: Bench, engine: EngineName, prepareSlots: number) {
    this.prepared = new PreparedTable(prepareSlots);
    const queue = (to: RemoteOutput['to']): OrderedOutput<Message> => ({
      send: (message, notBefore) => this.outputs.push({ to, message, awaits: Math.max(0, notBefore - this.done) }),
    });
    this.server = new Server(bench, engine, 'remoteAgent', 'Remote Agent', (ports) => ({
      ...ports,
      timing: timingOf(resolveSettings({ accessCycles: HBM_COSTS.access })),
      toCrossbar: queue('crossbar'),
      toNetwork: queue('network'),
      hbm: {
        start: (purpose, { agent, slot }, index) => {
          this.started++;
          this.accesses.push({ purpose, agent, slot, index });
        },
        doneAt: () => this.started,
        cyclesUntilRoom: () => (this.started - this.done < HBM_COSTS.room ? 0 : HBM_COSTS.full),
      },
      reads: this.reads,
      prepared: this.prepared,
    }));
  }

  take(message: Message): { accesses: RemoteAccess[]; outputs: RemoteOutput[]; cycles: number } {
    this.accesses = [];
    this.outputs = [];
    this.server.serve(message);
    return { accesses: this.accesses, outputs: this.outputs, cycles: this.server.cycles };
  }

  /** The oldest access in flight is done. */
  finishAccess(): void {
    this.done++;
  }

  /** How many rows its two tables hold. */
  remembered(): { reads: number; prepared: number } {
    return { reads: this.reads.count, prepared: this.prepared.held.size };
  }

  save(): RemoteAgentState {
    const { started, done } = this;
    const [actor, reads, prepared] = [this.server.save(), contentsOf(this.reads), contentsOf(this.prepared)];
    const writeAhead = Math.max(0, (actor.registers as RemoteAgentRegisters).writtenAt - done);
    const key = `${keyOf(reads)}|${keyOf(prepared)}|${started - done}|${writeAhead}`;
    return { key, actor, reads, prepared, started, done };
  }

  restore({ actor, reads, prepared, started, done }: RemoteAgentState): void {
    this.server.restore(actor);
    putBack(this.reads, reads);
    putBack(this.prepared, prepared);
    this.started = started;
    this.done = done;
  }
}
