import { remembered } from '../../protocol/collections.js';
import type { AgentMachines, Turn } from './agent-machines.js';
import type { NumberedMessages } from './numbered-messages.js';
import { Numbering } from './numbering.js';

type Links = readonly (readonly number[])[];

/** One exact state of a Transaction Agent and of the messages on its links. */
interface Local {
  readonly machines: number;
  readonly outgoing: Links;
  readonly incoming: Links;
  steps?: readonly LocalStep[];
}

/** Something that the agent does unseen by the Lock Agents. */
interface LocalStep {
  readonly turn: Turn;
  readonly to: number;
}

/**
 * How an agent can be at rest: `stuck` with work unfinished, `done` with all of it, or able to go on only by a timeout.
 * A view names one state of each kind.
 */
export type Rest = 'stuck' | 'done' | 'needsTimeout';

/** All the local states that the agent may be in, given what the Lock Agents have taken from it and sent to it. */
interface View extends Readonly<Record<Rest, number | undefined>> {
  readonly locals: readonly number[];
  /** The requests that may be at the head of a link. */
  readonly offers: readonly number[];
  readonly breach: { readonly local: number; readonly step?: LocalStep; readonly message: string } | undefined;
  readonly after: Map<number, number>;
}

/** An agent of a small system comes to rest within far fewer steps. */
const MOST_UNSEEN_STEPS = 300;

const appended = (links: Links, link: number, numbered: number): Links => links.with(link, [...links[link], numbered]);
const shifted = (links: Links, link: number): Links => links.with(link, links[link].slice(1));

/**
 * A Transaction Agent as the Lock Agents see it. Agents touch only through them, so the states that a system can be in
 * after some requests have been served are all combinations of one local state from each agent's view.
 */
export class AgentSide {
  readonly locals = new Numbering<Local>();
  readonly views = new Numbering<View>();
  readonly firstLocal: number;
  readonly start: number;

  constructor(
    private readonly machines: AgentMachines,
    private readonly numberedMessages: NumberedMessages,
  ) {
    this.firstLocal = this.local(machines.start, [[], []], [[], []]);
    this.start = this.viewFrom([this.firstLocal]);
  }

  /** The view after a Lock Agent has taken this request from the agent, or has sent it this response. */
  after(view: number, numbered: number): number {
    const { locals, after } = this.views.all[view];
    return remembered(after, numbered, () =>
      this.viewFrom(locals.flatMap((local) => this.pass(local, numbered) ?? [])),
    );
  }

  /** The same for one local state, which may have no such request to give. */
  pass(local: number, numbered: number): number | undefined {
    const { machines, outgoing, incoming } = this.locals.all[local];
    const { message, link } = this.numberedMessages.all[numbered];
    if (message.type === 'response') return this.local(machines, outgoing, appended(incoming, link, numbered));
    return outgoing[link][0] === numbered ? this.local(machines, shifted(outgoing, link), incoming) : undefined;
  }

  steps(number: number): readonly LocalStep[] {
    const local = this.locals.all[number];
    const { machines, outgoing, incoming } = local;
    const step = (turn: Turn, left: Links): LocalStep => {
      const sent = turn.sent.reduce(
        (links, numbered) => appended(links, this.numberedMessages.all[numbered].link, numbered),
        outgoing,
      );
      return { turn, to: this.local(turn.to, sent, left) };
    };
    local.steps ??= [
      ...this.machines.turns(machines).map((turn) => step(turn, incoming)),
      ...incoming.flatMap(([head], link) =>
        head === undefined ? [] : step(this.machines.receive(machines, head), shifted(incoming, link)),
      ),
    ];
    return local.steps;
  }

  private local(machines: number, outgoing: Links, incoming: Links): number {
    const key = `${machines};${outgoing[0]};${outgoing[1]};${incoming[0]};${incoming[1]}`;
    return this.locals.numberOf(key, () => ({ machines, outgoing, incoming, steps: undefined }));
  }

  private viewFrom(seeds: readonly number[]): number {
    const reached = new Set<number>();
    let breach: View['breach'];
    // A state counts as reached only once all after it are, so a loop runs into the limit too.
    const visit = (local: number, depth: number): void => {
      if (breach || reached.has(local)) return;
      if (depth === MOST_UNSEEN_STEPS) breach = { local, message: 'A Transaction Agent goes on without end.' };
      for (const step of this.steps(local)) {
        if (step.turn.breach) breach ??= { local, step, message: step.turn.breach };
        visit(step.to, depth + 1);
      }
      reached.add(local);
    };
    for (const seed of seeds) visit(seed, 0);
    const locals = [...Int32Array.from(reached).sort()];
    return this.views.numberOf(locals.join(), () => this.viewOf(locals, breach));
  }

  private viewOf(locals: readonly number[], breach: View['breach']): View {
    const offers = new Set<number>();
    const resting: Record<Rest, number | undefined> = { stuck: undefined, done: undefined, needsTimeout: undefined };
    for (const local of locals) {
      const { machines, outgoing } = this.locals.all[local];
      const steps = this.steps(local);
      for (const link of outgoing) if (link.length > 0) offers.add(link[0]);
      if (outgoing.some((link) => link.length > 0) || !steps.every(({ turn }) => turn.isTimeout)) continue;
      resting[steps.length > 0 ? 'needsTimeout' : this.machines.isDone(machines) ? 'done' : 'stuck'] ??= local;
    }
    return { locals, offers: [...offers], ...resting, breach, after: new Map() };
  }
}
