import { type ClientMemory, serverKey } from '../../../memory/client-memory.js';
import { type AgentCounters, countArrival, countEnd } from '../../../memory/csr.js';
import { nodeOf } from '../../../protocol/address.js';
import type { Outcome, SlotState } from '../../../protocol/life-cycle.js';
import {
  type AnyRequest,
  type AnyResponse,
  isCommitRequest,
  isVote,
  type Request,
  type Response,
} from '../../../protocol/messages.js';
import { EndTally } from '../../probes/end-tally.js';
import type { NetworkCounts } from '../../probes/network-tally.js';
import { reportTwoPhase } from '../../probes/report-two-phase.js';
import type { NodeContext } from '../../wiring/unit-context.js';
import { asReleased, asReleases } from './as-agent.js';

/** Counts what one client of the baseline does, and tells the observers. No machine reads it. */
export class ClientTally {
  readonly reach: NetworkCounts = { locks: 0, remoteLocks: 0, nodes: 0, voting: 0, grantCycles: 0, releaseCycles: 0 };
  readonly counts = { servers: 0, blockedCycles: 0 };
  readonly ends: EndTally;
  phase: SlotState = 'free';
  private enteredAt = 0;
  private begunAt = 0;
  private askedAt = 0;
  private held = 0;
  /** The Get that has no answer yet. Only a wound makes an attempt end with one. */
  private asking: Request | undefined = undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly txn: ClientMemory,
    private readonly counters: AgentCounters,
  ) {
    this.ends = new EndTally(context.settings, context.node);
  }

  begin(): void {
    const { settings, kernel, probe } = this.context;
    const { txn, counters } = this;
    if (settings.arrivalRate !== null) countArrival(counters, txn, kernel.now);
    counters.begun++;
    this.begunAt = settings.arrivalRate === null ? kernel.now : txn.arrivedAt;
    this.countReach();
    if (probe.wants.begin) probe.emit({ kind: 'begin', cycle: kernel.now, agent: txn.agent, slot: 0 });
  }

  enter(phase: SlotState): void {
    const { kernel, probe } = this.context;
    const { txn } = this;
    this.counters.slotCycles[this.phase] += kernel.now - this.enteredAt;
    this.phase = phase;
    this.enteredAt = kernel.now;
    if (probe.wants.slot) probe.emit({ kind: 'slot', cycle: kernel.now, agent: txn.agent, slot: 0, state: phase });
  }

  sent(request: AnyRequest): void {
    const { kernel, probe } = this.context;
    const cycle = kernel.now;
    if (!isCommitRequest(request)) {
      this.counters.gets++;
      this.askedAt = cycle;
      this.asking = request;
      if (probe.wants.request) probe.emit({ kind: 'request', cycle, request: { ...request } });
      return;
    }
    reportTwoPhase(this.context, 'sent', request);
    if (request.kind === 'prepare' || !probe.wants.request) return;
    for (const release of asReleases(request, this.txn, this.toRelease()))
      probe.emit({ kind: 'request', cycle, request: release });
  }

  taken(answer: AnyResponse): void {
    const { node, kernel, probe } = this.context;
    const { txn, counters } = this;
    const cycle = kernel.now;
    if (isVote(answer)) {
      reportTwoPhase(this.context, 'taken', answer);
      return;
    }
    if (answer.kind === 'released') {
      if (!probe.wants.receive) return;
      for (const response of asReleased(answer, txn, this.toRelease()))
        probe.emit({ kind: 'receive', cycle, response });
      return;
    }
    if (answer.kind === 'wounded') {
      this.takeWound(answer);
      return;
    }
    this.asking = undefined;
    if (answer.popped) {
      counters.responses.waiting++;
      this.ends.noteWaiting(0);
      this.counts.blockedCycles += cycle - this.askedAt;
    } else if (nodeOf(answer.place) !== node) this.reach.grantCycles += cycle - this.askedAt;
    if (probe.wants.receive) probe.emit({ kind: 'receive', cycle, response: { ...answer } });
    if (answer.kind === 'granted') {
      counters.responses.granted++;
      if (answer.upgrade !== true) this.held++;
    } else if (!answer.popped) {
      counters.responses.aborted++;
      if (probe.wants.abort) probe.emit({ kind: 'abort', cycle, agent: txn.agent, slot: 0, cause: 'denied' });
    }
  }

  /** Every item under the transaction's locks counts as accessed throughout these cycles. */
  access(cycles: number): void {
    const { kernel, probe } = this.context;
    const { txn, counters } = this;
    for (let index = 0; index < txn.lockCount; index++) {
      const reads = txn.readsUnder(index);
      const writes = txn.writesUnder(index);
      counters.reads += reads;
      counters.writes += writes;
      for (let item = 0; probe.wants.access && item < reads + writes; item++) {
        const [cycle, write] = [kernel.now, item >= reads];
        probe.emit({ kind: 'access', cycle, agent: txn.agent, slot: 0, index, write, doneAt: cycle + cycles });
      }
    }
  }

  attemptEnded(outcome: Outcome, attempt: number, last: boolean): void {
    const { node, kernel, probe } = this.context;
    const { txn, counters } = this;
    const cycle = kernel.now;
    if (txn.servers.some((lock) => txn.nodeOfLock(lock) !== node)) this.reach.releaseCycles += cycle - this.enteredAt;
    counters.responses.released += this.held;
    if (this.asking) this.countWithdrawn(this.asking);
    this.held = 0;
    countEnd(counters, txn, { outcome, last, since: this.begunAt, cycle });
    this.ends.attemptEnded(txn, outcome, last, cycle);
    if (probe.wants.end) probe.emit({ kind: 'end', cycle, agent: txn.agent, slot: 0, outcome, attempt, last });
  }

  private takeWound(response: Response): void {
    const { kernel, probe } = this.context;
    const [cycle, { agent }] = [kernel.now, this.txn];
    this.counters.wounds++;
    if (probe.wants.receive) probe.emit({ kind: 'receive', cycle, response: { ...response } });
    if (probe.wants.abort && this.phase === 'awaitingGrants')
      probe.emit({ kind: 'abort', cycle, agent, slot: 0, cause: 'denied', wounded: true });
  }

  /** A Get that is still unanswered when the attempt ends was waiting at its server, and is counted so. */
  private countWithdrawn({ upgrade }: Request): void {
    const { responses } = this.counters;
    responses.waiting++;
    if (!upgrade) responses.released++;
    this.counts.blockedCycles += this.enteredAt - this.askedAt;
    this.asking = undefined;
  }

  /** The End of a wounded attempt also takes back the Get that is under way. */
  private toRelease(): number {
    return this.txn.wounded ? this.txn.getsSent : this.held;
  }

  /** Counts the servers and nodes of all the transaction's locks, even if it aborts before it asks for them all. */
  private countReach(): void {
    const { txn, reach } = this;
    const servers: number[] = [];
    const voters: number[] = [];
    for (let index = 0; index < txn.lockCount; index++) {
      const server = serverKey(txn.placeOfLock(index));
      if (!servers.includes(server)) servers.push(server);
      if (txn.writesUnder(index) > 0 && !voters.includes(server)) voters.push(server);
      if (txn.nodeOfLock(index) !== this.context.node) reach.remoteLocks++;
    }
    reach.locks += txn.lockCount;
    reach.nodes += servers.length === 1 ? 1 : new Set(servers.map((server) => server >> 8)).size;
    if (voters.length > 1) reach.voting++;
    this.counts.servers += servers.length;
  }
}
