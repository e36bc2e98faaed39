import { PriorityHandshake } from '../../../interconnect/priority-handshake.js';
import { ENDLESS_ROOM } from '../../../interconnect/stream.js';
import { NEVER, type Process } from '../../../kernel/kernel.js';
import type { ServerPorts, WaitExpired } from '../../../machines/baseline/server.js';
import { chartFor } from '../../../machines/extensions.js';
import { ServerTable } from '../../../memory/server-table.js';
import { type Place, wholeEntryOf } from '../../../protocol/address.js';
import { agentCount } from '../../../protocol/design-name.js';
import {
  type AnyRequest,
  isCommitRequest,
  isVote,
  lockRefOf,
  type Request,
  type Response,
} from '../../../protocol/messages.js';
import { modeName } from '../../../protocol/modes.js';
import { baselineTiming } from '../../../protocol/timing.js';
import { reportTwoPhase } from '../../probes/report-two-phase.js';
import { ResponseDigest } from '../../probes/response-digest.js';
import { UnitClock } from '../../wiring/unit-clock.js';
import type { NodeContext } from '../../wiring/unit-context.js';
import type { LockAgentReadout } from '../lock-agent.js';
import { asContention } from './as-agent.js';
import { Inbox } from './inbox.js';

/** The server's statechart with its table, its inbox and the timers of its waiters. */
export class Server {
  readonly table = new ServerTable();
  readonly inbox: Inbox<AnyRequest>;
  private readonly clock: UnitClock;
  private readonly digest = new ResponseDigest();
  /** All timers are equally long, so they expire in the order in which they were started. */
  private readonly deadlines = new Map<Request, number>();
  private readonly contended = new Set<Place>();
  private alarmAt = NEVER;
  private requests = 0;

  constructor(
    private readonly context: NodeContext,
    readonly name: string,
    private readonly process: Process,
    output: ServerPorts['output'],
  ) {
    const { settings, kernel, probe, registry, machines } = context;
    const timing = baselineTiming(settings);
    this.inbox = new Inbox(context, name, process, agentCount(settings));
    this.clock = new UnitClock(process);
    const input = new PriorityHandshake(
      process,
      [this.inbox.queue],
      () => ENDLESS_ROOM,
      () => this.takeExpired(),
    );
    const ports: ServerPorts = {
      clock: this.clock,
      timing,
      input,
      output: {
        ...output,
        send: (answer) => {
          if (isVote(answer)) reportTwoPhase(context, 'sent', answer);
          output.send(answer);
        },
      },
      table: this.table,
      timers: {
        start: (get) => this.deadlines.set(get, kernel.now + timing.timeoutCycles),
        stop: (get) => this.deadlines.delete(get),
      },
      policy: settings.policy,
      note: (response) => this.note(response),
    };
    const machine = chartFor(machines, 'server', ports, settings);
    this.clock.driveWithInput(registry.add(name, machine), input, (event) => {
      if (event.type !== 'request') return;
      this.requests++;
      if (event.kind === 'get') {
        if (probe.wants.serve) probe.emit({ kind: 'serve', cycle: kernel.now, request: { ...event } });
      } else if (isCommitRequest(event)) reportTwoPhase(context, 'taken', event);
    });
  }

  readout(): LockAgentReadout {
    return { name: this.name, requests: this.requests, digest: this.digest.words, ...this.clock.activity() };
  }

  leftovers(): string[] {
    return this.table
      .liveEntries()
      .map(
        ({ place, mode, owners, waiters }) =>
          `${this.name} entry ${wholeEntryOf(place)} is ${modeName(mode)} with ${owners.length} owners and ${waiters.length} waiters`,
      );
  }

  /** Only the earliest deadline is in the event queue, since most timers never run out. */
  private takeExpired(): WaitExpired | undefined {
    const { kernel, probe } = this.context;
    if (this.deadlines.size === 0 || this.alarmAt > kernel.now) return undefined;
    const [[get, deadline]] = this.deadlines;
    if (deadline > kernel.now) {
      this.alarmAt = deadline;
      this.process.wakeAt(deadline);
      return undefined;
    }
    this.deadlines.delete(get);
    if (probe.wants.abort)
      probe.emit({ kind: 'abort', cycle: kernel.now, agent: get.agent, slot: 0, cause: 'timedOut' });
    return { type: 'waitExpired', get };
  }

  private note(response: Response): void {
    const { kernel, probe } = this.context;
    this.digest.add(kernel.now, response);
    if (probe.wants.response) probe.emit({ kind: 'response', cycle: kernel.now, response: { ...response } });
    if (!probe.wants.contention) return;
    const { kind, place } = response;
    if (kind !== 'waiting' && kind !== 'aborted' && (this.contended.size === 0 || !this.contended.has(place))) return;
    for (const shown of asContention(response)) this.reportContention(shown);
    if (this.table.isIdle(place)) this.contended.delete(place);
  }

  private reportContention(response: Response): void {
    const { kernel, probe } = this.context;
    const entry = this.table.at(response.place);
    const owners = this.contended.has(response.place) ? undefined : entry.owners.map(lockRefOf);
    this.contended.add(response.place);
    const cycle = kernel.now;
    probe.emit({
      kind: 'contention',
      cycle,
      response: { ...response },
      entryMode: entry.mode,
      queueFull: false,
      owners,
    });
  }
}
