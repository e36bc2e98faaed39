import { accessUnder } from '../../analysis/check/mode-rights.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import type { Place } from '../../protocol/address.js';
import { remembered } from '../../protocol/collections.js';
import { messageOf } from '../../protocol/errors.js';
import type { Message } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Bench } from '../bench.js';
import { type RemoteAccess, RemoteAgentRig, type RemoteAgentState } from '../rigs/remote-agent-rig.js';
import { type LockSide, MOST_AGENTS } from './lock-side.js';
import type { NumberedMessages } from './numbered-messages.js';
import { Numbering } from './numbering.js';
import type { Note, Passage, Served, Site } from './site.js';

/** A lock that another node's transaction has asked for, from its Get until the Lock Agent serves its Release. */
interface Visit {
  readonly agent: number;
  readonly slot: number;
  readonly index: number;
  readonly task: number;
  readonly place: Place;
  readonly granted: boolean;
  /** How many data items its latest Get has asked for. */
  readonly items: number;
  /** How many accesses of each kind have ended. */
  readonly read: number;
  readonly write: number;
  readonly log: number;
}

/** It leaves its queue when so many more accesses are done. */
type Queued = Passage & { readonly awaits: number };

interface Inside {
  lock: number;
  visits: readonly Visit[];
  inFlight: readonly RemoteAccess[];
  toCrossbar: readonly Queued[];
  fromCrossbar: readonly Passage[];
  toNetwork: readonly Queued[];
}

interface Known {
  readonly inside: Inside;
  readonly saved: RemoteAgentState;
  readonly tablesEmpty: boolean;
  readonly served: Map<number, Served>;
  steps?: readonly Served[];
}

type Named = Pick<Visit, 'agent' | 'slot' | 'index'>;
const isAbout = (a: Named, b: Named): boolean => a.agent === b.agent && a.slot === b.slot && a.index === b.index;

/** A Get that an upgrade will follow asks for no data. */
const isForData = ({ mode }: Message, visit?: Visit): boolean =>
  accessUnder(modeName(mode)) === 'read' && visit?.items !== 0;

const VERBS = { read: 'read under', write: 'write under', log: 'log the data under' };

/**
 * A node as the Transaction Agents see it: its real Remote Agent in front of its real Lock Agent. The queues between the
 * two and the accesses to HBM take any time.
 */
export class NodeSide implements Site {
  private readonly rig: RemoteAgentRig;
  private readonly states = new Numbering<Known>();
  readonly start: number;
  /** The state that is being changed, and what comes of the change. */
  private inside: Inside;
  private responses: Passage[] = [];
  private notes: Note[] = [];

  /** `isRemote` says for each agent whether it is on another node. */
  constructor(
    bench: Bench,
    private readonly lockSide: LockSide,
    private readonly isRemote: readonly boolean[],
    private readonly numberedMessages: NumberedMessages,
  ) {
    this.rig = new RemoteAgentRig(bench, 'compiled', 1);
    this.inside = { lock: lockSide.start, visits: [], inFlight: [], toCrossbar: [], fromCrossbar: [], toNetwork: [] };
    this.start = this.current();
  }

  serve(state: number, agent: number, numbered: number): Served {
    return remembered(this.states.all[state].served, numbered * MOST_AGENTS + agent, () => {
      const request = { agent, numbered };
      return this.change(state, () => (this.isRemote[agent] ? this.take(request) : this.lock(request)), request);
    });
  }

  steps(state: number): readonly Served[] {
    const known = this.states.all[state];
    const { inFlight, toCrossbar, fromCrossbar } = known.inside;
    known.steps ??= [
      toCrossbar[0]?.awaits === 0 ? this.change(state, () => this.passRequest()) : [],
      fromCrossbar.length > 0 ? this.change(state, () => this.passResponse()) : [],
      inFlight.length > 0 ? this.change(state, () => this.finishAccess()) : [],
    ].flat();
    return known.steps;
  }

  isEmpty(state: number): boolean {
    const { inside, tablesEmpty } = this.states.all[state];
    return tablesEmpty && this.lockSide.isEmpty(inside.lock);
  }

  /** A broken rule is thrown, as the machines' own errors are. */
  private change(state: number, act: () => void, request?: Passage): Served {
    const { inside, saved } = this.states.all[state];
    this.inside = { ...inside };
    this.responses = [];
    this.notes = [];
    const { responses, notes } = this;
    this.rig.restore(saved);
    try {
      act();
      // The network takes any time, so nothing is lost by sending a response as soon as it may go.
      while (this.inside.toNetwork[0]?.awaits === 0) this.send();
      return { request, to: this.current(), responses, notes };
    } catch (error) {
      return { request, to: state, responses, notes, breach: messageOf(error) };
    }
  }

  /** The Remote Agent takes a message from either side. */
  private take({ agent, numbered }: Passage): void {
    const { inside } = this;
    const { message, task } = this.numberedMessages.all[numbered];
    const { kind, slot, index, place, upgrade, items = 0 } = message;
    if (kind === 'get' && upgrade) this.update({ agent, slot, index }, () => ({ items }));
    else if (kind === 'get') {
      const visit = { agent, slot, index, task, place, granted: false, items, read: 0, write: 0, log: 0 };
      inside.visits = [...inside.visits, visit].sort(
        (a, b) => a.agent - b.agent || a.slot - b.slot || a.index - b.index,
      );
    }
    const { accesses, outputs } = this.rig.take({ ...message, agent });
    for (const access of accesses) {
      const visit = this.visitOf(access);
      this.note(`starts to ${VERBS[access.purpose]}`, visit ?? { agent, task, place });
      // The read for a grant that crosses an abort may come after the Release. Nobody uses what it brings.
      if (!visit?.granted && access.purpose !== 'read')
        throw new Error(`A node starts to ${access.purpose} without the lock.`);
    }
    inside.inFlight = [...inside.inFlight, ...accesses];
    for (const { to, message: sent, awaits } of outputs) {
      const queue = to === 'crossbar' ? 'toCrossbar' : 'toNetwork';
      inside[queue] = [
        ...inside[queue],
        { agent: sent.agent, numbered: this.numberedMessages.post(sent, task), awaits },
      ];
    }
  }

  private lock({ agent, numbered }: Passage): void {
    const { inside } = this;
    const { to, responses, breach } = this.lockSide.serve(inside.lock, agent, numbered);
    inside.lock = to;
    for (const response of responses) {
      const { message, task } = this.numberedMessages.all[response.numbered];
      if (!this.isRemote[response.agent]) {
        this.responses.push(response);
        continue;
      }
      this.note(`decides ${MESSAGE_TITLES[message.kind]} on`, { ...message, ...response, task });
      inside.fromCrossbar = [...inside.fromCrossbar, response];
      if (message.kind === 'granted') this.update({ ...message, ...response }, () => ({ granted: true }));
    }
    if (breach) throw new Error(breach);
  }

  /** With the agents' check that only a committed transaction sends a plain Release, this checks atomicity. */
  private passRequest(): void {
    const { inside } = this;
    const [request, ...rest] = inside.toCrossbar;
    inside.toCrossbar = rest;
    this.lock(request);
    const { message } = this.numberedMessages.all[request.numbered];
    const visit = this.visitOf({ ...message, ...request });
    if (message.kind === 'get' || !visit) return;
    inside.visits = inside.visits.filter((other) => other !== visit);
    if (inside.inFlight.some((access) => access.purpose === 'write' && isAbout(access, visit)))
      throw new Error('A lock is released before its write ends.');
    const due = message.kind === 'release' && accessUnder(modeName(message.mode)) === 'write' ? 1 : 0;
    if (visit.write < due) throw new Error('A transaction commits, but its data is not written on this node.');
    if (visit.write > due) throw new Error(due > 0 ? 'Data is written twice.' : 'A node writes what is not committed.');
  }

  private passResponse(): void {
    const [response, ...rest] = this.inside.fromCrossbar;
    this.inside.fromCrossbar = rest;
    this.take(response);
  }

  private finishAccess(): void {
    const { inside } = this;
    const [access, ...rest] = inside.inFlight;
    const nearer = (queued: Queued): Queued => ({ ...queued, awaits: Math.max(0, queued.awaits - 1) });
    this.rig.finishAccess();
    inside.inFlight = rest;
    inside.toCrossbar = inside.toCrossbar.map(nearer);
    inside.toNetwork = inside.toNetwork.map(nearer);
    const visit = this.visitOf(access);
    if (visit) this.note(`ends its ${access.purpose} under`, visit);
    this.update(access, (before) => ({ [access.purpose]: before[access.purpose] + 1 }));
  }

  private send(): void {
    const [{ agent, numbered }, ...rest] = this.inside.toNetwork;
    this.inside.toNetwork = rest;
    this.responses.push({ agent, numbered });
    const { message } = this.numberedMessages.all[numbered];
    const visit = this.visitOf({ ...message, agent });
    if (message.kind === 'yes' && visit?.log === 0) throw new Error('A node votes yes before its log is written.');
    if (message.kind === 'granted' && isForData(message, visit) && visit?.read === 0)
      throw new Error('A grant leaves before its data is read.');
  }

  private visitOf(lock: Named): Visit | undefined {
    return this.inside.visits.find((visit) => isAbout(visit, lock));
  }

  private update(lock: Named, change: (visit: Visit) => Partial<Visit>): void {
    const { inside } = this;
    inside.visits = inside.visits.map((visit) => (isAbout(visit, lock) ? { ...visit, ...change(visit) } : visit));
  }

  private note(text: string, { agent, task, place }: Omit<Note, 'text'>): void {
    this.notes.push({ text, agent, task, place });
  }

  private current(): number {
    const { inside } = this;
    const saved = this.rig.save();
    const { reads, prepared } = this.rig.remembered();
    const key = `${saved.key}${JSON.stringify(inside)}`;
    return this.states.numberOf(key, () => ({ inside, saved, tablesEmpty: reads + prepared === 0, served: new Map() }));
  }
}
