import { connectSwitch } from '../interconnect/arbiter.js';
import { agentIsland, channelIsland } from '../interconnect/crossbar.js';
import { Handshake } from '../interconnect/handshake.js';
import { Queue } from '../interconnect/queue.js';
import type { Process } from '../kernel/kernel.js';
import { conflictPolicy } from '../machines/conflict-policy.js';
import { LockTable } from '../memory/lock-table.js';
import { WaitQueue } from '../memory/wait-queue.js';
import { lockAgentName } from '../protocol/actor-names.js';
import { entryOf } from '../protocol/address.js';
import type { Message, Request, Response } from '../protocol/messages.js';
import { modeName } from '../protocol/modes.js';
import { type Board, times } from './board.js';
import { ResponseDigest } from './response-digest.js';
import { type Activity, UnitClock } from './unit-clock.js';

export interface LockAgentReadout extends Activity {
  readonly name: string;
  readonly requests: number;
  readonly digest: readonly [number, number];
}

export interface ChannelReadout {
  readonly channel: number;
  readonly lockAgents: readonly LockAgentReadout[];
}

/** The Lock Agent's statechart with its two memories, its input queue and its output register. */
export class LockAgent {
  readonly table: LockTable;
  readonly waiters: WaitQueue;
  readonly input: Queue<Request>;
  readonly output: Queue<Response>;
  private readonly clock: UnitClock;
  private readonly digest = new ResponseDigest();
  private requests = 0;
  private servedAge = 0;

  constructor(
    { settings, timing, kernel, probe, contention, cast, machines }: Board,
    readonly name: string,
    process: Process,
    responseArbiter: Process,
  ) {
    const policy = conflictPolicy(settings);
    this.table = new LockTable(settings.tableEntries, policy.keepsAges);
    this.waiters = new WaitQueue(settings.waitQueueEntries);
    this.input = new Queue(`${name}.in`, settings.queueDepth, process, probe);
    this.output = new Queue(`${name}.out`, 1, responseArbiter, probe);
    this.clock = new UnitClock(process);
    const input = new Handshake(this.input);
    const output = this.clock.outputTo(this.output, (response) => {
      this.digest.add(kernel.now, response);
      if (probe.wants.response) probe.emit({ kind: 'response', cycle: kernel.now, response: { ...response } });
      if (!contention) return;
      const queueFull = response.kind === 'aborted' && policy.mayWait(table, entryOf(response.place), this.servedAge);
      contention.note(response, table, queueFull);
    });
    const { clock, table, waiters } = this;
    const { probeLimit } = settings;
    const { tableCycles } = timing;
    const machine = machines.lockAgent({ clock, input, output, table, waiters, policy, probeLimit, tableCycles });
    clock.driveWithInput(cast.add(name, machine), input, (request) => {
      this.requests++;
      this.servedAge = request.age;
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
}

/** Lock Agents that share one port of the crossbar: one request in and one response out a cycle. */
export class LockChannel {
  readonly lockAgents: LockAgent[];
  readonly queues: Queue<Message>[];

  constructor(
    board: Board,
    readonly channel: number,
  ) {
    const { settings, kernel, crossbar } = board;
    const island = channelIsland(channel);
    const requestArbiter = kernel.addProcess(island);
    const processes = times(settings.lockAgents, () => kernel.addProcess(island));
    const responseArbiter = kernel.addProcess(island);
    this.lockAgents = processes.map(
      (process, n) => new LockAgent(board, lockAgentName(channel, n), process, responseArbiter),
    );
    const inputs = this.lockAgents.map(({ input }) => input);
    const outputs = this.lockAgents.map(({ output }) => output);
    const inbound = times(settings.txnAgents, (from) =>
      crossbar.receivingEnd<Request>(agentIsland(from), requestArbiter),
    );
    const outbound = times(settings.txnAgents, (to) => crossbar.sendingEnd<Response>(island, agentIsland(to)));
    connectSwitch(requestArbiter, inbound, 'lockAgent', inputs);
    connectSwitch(responseArbiter, outputs, 'agent', outbound);
    this.queues = [...inbound, ...inputs, ...outputs];
  }

  readout(): ChannelReadout {
    return { channel: this.channel, lockAgents: this.lockAgents.map((lockAgent) => lockAgent.readout()) };
  }
}
