import { clash } from '../../analysis/check/mode-rights.js';
import { remembered } from '../../protocol/collections.js';
import { messageOf } from '../../protocol/errors.js';
import { Mode } from '../../protocol/modes.js';
import { POLICY_NAMES } from '../../protocol/policy.js';
import type { Bench, Counterexample } from '../bench.js';
import { Numbering } from '../exhaustive/numbering.js';
import { type SmallSystem, STUCK } from '../exhaustive/small-system.js';
import { POLICY_RULES } from '../policy-rules.js';
import { needsTimer } from '../variants.js';
import { ClientRig, type ClientStep } from './client-rig.js';
import type { ClientEvent } from './client-spec.js';
import { ServerRig, type ServerStep } from './server-rig.js';
import type { ServerEvent } from './server-spec.js';
import {
  type Answer,
  chartsUnder,
  isQuestion,
  type Lock,
  type Locking,
  lockAt,
  lockingText,
  lockText,
  type Question,
  SAID,
  taskIn,
} from './terms.js';

/** Two servers, and a client for each transaction. */
interface Scenario extends Locking {
  readonly txns: readonly string[];
  /** Whether a timer may run out at any time. Without one, a deadlock shows as a system that is stuck. */
  readonly timers: boolean;
}

const PAIRED = ['X a0', 'S a0 X b0', 'X a0 X b0', 'X b0 X a0', 'X a1 S a0'];
/** It waits for itself, or else upgrades. */
const REPEATING = 'S a0 X a0';
const UPGRADING = [
  [REPEATING, REPEATING, REPEATING],
  ['X a0', 'IS a0 S a0 X b0', 'S b0 IX a0 X a0'],
];
const THREESOMES = [
  ['S a0', 'X a0', 'S a0'],
  ['IS a0', 'S a0', 'IX a0'],
  ['X a0 X a1', 'X a1 X b0', 'X b0 S a0'],
];

function scenariosOf(locking: Locking, paired: readonly string[], larger: readonly string[][]): Scenario[] {
  const pairs = paired.flatMap((one, n) => paired.slice(n).map((other) => [one, other]));
  const all = [...pairs, ...larger].map((txns) => ({ ...locking, txns, timers: needsTimer(locking) }));
  if (!POLICY_RULES[locking.policy].wounds) return all;
  // Who is the older matters, and a timeout may cross a wound.
  return [...all, ...all.map((one) => ({ ...one, txns: one.txns.toReversed(), timers: one.txns.length === 2 }))];
}

const SCENARIOS: readonly Scenario[] = [
  ...POLICY_NAMES.flatMap((policy) =>
    scenariosOf({ policy }, POLICY_RULES[policy].wounds ? PAIRED : [...PAIRED, REPEATING], THREESOMES),
  ),
  ...scenariosOf({ policy: 'wait', acquire: 'ordered' }, PAIRED, THREESOMES),
  ...POLICY_NAMES.flatMap((policy) =>
    scenariosOf({ policy, acquire: 'interactive' }, [REPEATING, 'S b0 S a0 X b0 IS a0'], UPGRADING),
  ),
];

/** The states of a real machine, by number. It runs once for each state and event, after the events that led there. */
class RigStates<Event, Step, Facts> {
  readonly start: number;
  private readonly states = new Numbering<{ history: readonly Event[]; facts: Facts }>();
  private readonly taken = new Map<string, { step: Step; to: number }>();

  constructor(private readonly rig: { reset(): void; take(event: Event): Step; key(): string; facts(): Facts }) {
    this.start = this.current([]);
  }

  facts(state: number): Facts {
    return this.states.all[state].facts;
  }

  take(state: number, event: Event): { step: Step; to: number } {
    return remembered(this.taken, JSON.stringify([state, event]), () => {
      const { history } = this.states.all[state];
      this.rig.reset();
      for (const earlier of history) this.rig.take(earlier);
      return { step: this.rig.take(event), to: this.current([...history, event]) };
    });
  }

  private current(history: readonly Event[]): number {
    return this.states.numberOf(this.rig.key(), () => ({ history, facts: this.rig.facts() }));
  }
}

type ClientStates = RigStates<ClientEvent, ClientStep, ReturnType<ClientRig['facts']>>;
type ServerStates = RigStates<ServerEvent, ServerStep, ReturnType<ServerRig['facts']>>;

/** A message on its way or, in `State.granted` and `State.votes`, one that was sent. */
interface Sent extends Lock {
  readonly client: number;
  readonly kind: Question | Answer | 'start' | 'expire';
}

interface State {
  readonly clients: readonly number[];
  readonly servers: readonly number[];
  readonly onTheWay: readonly Sent[];
  /** What the messages alone show: Gets without an answer, grants that no end has followed, and votes that are in. */
  readonly asked: readonly Sent[];
  readonly granted: readonly Sent[];
  readonly votes: readonly Sent[];
}

const serverName = ({ server }: Pick<Lock, 'server'>): string => `server ${'ab'[server]}`;
const sentKey = (sent: Sent): string => `${sent.client}${sent.kind}${lockText(sent)}`;
/** A client and a server are joined by one link each way, which keeps its order. */
const linkOf = ({ client, server, kind }: Sent): number => 4 * client + 2 * server + (isQuestion(kind) ? 1 : 0);
const bare = (kind: Sent['kind'], client: number, server = 0): Sent => ({ client, kind, mode: 'NL', server, entry: 0 });

function moveText(sent: Sent): string {
  const { client, kind } = sent;
  if (kind === 'start') return `client ${client} begins`;
  if (kind === 'expire') return `the timer of client ${client} runs out at ${serverName(sent)}`;
  if (kind === 'Get') return `client ${client} → Get ${lockText(sent)}`;
  const way = isQuestion(kind) ? `→ ${kind} to` : `← ${kind} from`;
  return `client ${client} ${way} ${serverName(sent)}`;
}

/** Every order in which the messages of one small system can arrive. A broken rule is thrown. */
class System implements SmallSystem<State, Sent> {
  readonly start: State;
  /** What each client must come to hold. */
  private readonly locks: Lock[][];

  constructor(
    private readonly scenario: Scenario,
    private readonly clients: readonly ClientStates[],
    private readonly server: ServerStates,
  ) {
    this.locks = scenario.txns.map((txn) =>
      taskIn(txn, scenario).locks.map(({ place, mode }) => lockAt(place, Mode[mode])),
    );
    const onTheWay = clients.map((_, client) => bare('start', client));
    const machines = { clients: clients.map(({ start }) => start), servers: [server.start, server.start] };
    this.start = { ...machines, onTheWay, asked: [], granted: [], votes: [] };
  }

  keyOf({ clients, servers, onTheWay, asked, granted, votes }: State): string {
    const links = onTheWay.toSorted((a, b) => linkOf(a) - linkOf(b)).map(sentKey);
    const lists = [asked, granted, votes].map((messages) => messages.map(sentKey).sort());
    return [clients, servers, links, ...lists].join(';');
  }

  forEachMove(state: State, take: (move: Sent, next: State, breach?: string) => void): void {
    for (const sent of this.movesOf(state)) {
      try {
        take(sent, this.arrive({ ...state, onTheWay: state.onTheWay.filter((other) => other !== sent) }, sent));
      } catch (error) {
        take(sent, state, messageOf(error));
      }
    }
  }

  flawOf(state: State): string | undefined {
    if (this.movesOf(state).length > 0) return undefined;
    if (!state.clients.every((at, client) => this.clients[client].facts(at).done)) return STUCK;
    const isEmpty = state.servers.every((at) => at === this.server.start);
    return isEmpty ? undefined : 'Every transaction has ended, but a server is not empty.';
  }

  tell(moves: readonly Sent[]): Omit<Counterexample, 'message'> {
    const named = this.scenario.txns.map((txn, client) => `client ${client} (${txn})`).join(', ');
    return {
      setting: `the baseline with servers a and b, ${lockingText(this.scenario)}, ${named}`,
      steps: moves.map(moveText),
    };
  }

  private movesOf({ onTheWay, servers }: State): Sent[] {
    const timeouts = servers.flatMap((at, server) => {
      const client = this.server.facts(at).firstTimed;
      return client === undefined || !this.scenario.timers ? [] : bare('expire', client, server);
    });
    const heads = onTheWay.filter((sent) => sent === onTheWay.find((other) => linkOf(other) === linkOf(sent)));
    return [...heads, ...timeouts];
  }

  private arrive(state: State, sent: Sent): State {
    const { kind: type, client, server, entry, mode } = sent;
    const upgrade = sent.upgrade || undefined;
    if (type === 'Get')
      return this.serve({ ...state, asked: [...state.asked, sent] }, server, { type, client, entry, mode, upgrade });
    if (type === 'expire' || isQuestion(type)) return this.serve(state, server, { type, client });
    return this.deliver(state, sent, type);
  }

  private serve(state: State, server: number, event: ServerEvent): State {
    const { step, to } = this.server.take(state.servers[server], event);
    const ends = event.type === 'Commit' || event.type === 'Abort';
    const stays = (sent: Sent): boolean => !(ends && sent.client === event.client && sent.server === server);
    let [granted, asked, onTheWay] = [state.granted.filter(stays), state.asked.filter(stays), state.onTheWay];
    for (const { answer: kind, client } of step.answers) {
      onTheWay = [...onTheWay, bare(kind, client, server)];
      if (kind === 'Wounded' && !granted.some((held) => held.client === client && held.server === server))
        throw new Error(`Client ${client} is wounded by a server at which it holds nothing.`);
      if (kind === 'Yes' || kind === 'Ended' || kind === 'Wounded') continue;
      const get = asked.find((open) => open.client === client && open.server === server);
      if (!get) throw new Error(`Client ${client} is answered ${kind} with no open Get.`);
      asked = asked.filter((open) => open !== get);
      if (kind !== 'Granted') continue;
      const isHere = (held: Sent): boolean => held.server === server && held.entry === get.entry;
      if (get.upgrade) granted = granted.filter((held) => !(isHere(held) && held.client === client));
      const rival = granted.find((held) => isHere(held) && clash(held.mode, get.mode));
      if (rival)
        throw new Error(
          `Client ${client} is granted ${lockText(get)} while client ${rival.client} holds ${rival.mode}.`,
        );
      granted = [...granted, { ...get, upgrade: false }];
    }
    return { ...state, servers: state.servers.with(server, to), onTheWay, asked, granted };
  }

  private deliver(state: State, sent: Sent, type: ClientEvent['type']): State {
    const { client } = sent;
    const txn = this.scenario.txns[client];
    if (this.clients[client].facts(state.clients[client]).done)
      throw new Error(`Client ${client} ends before all its answers are in.`);
    const { step, to } = this.clients[client].take(state.clients[client], type === 'start' ? { type, txn } : { type });
    const own = (messages: readonly Sent[]): Sent[] => messages.filter((each) => each.client === client);
    const votes = type === 'Yes' ? [...state.votes, sent] : state.votes;
    const locks = this.locks[client];
    const isHeld = (lock: Lock): boolean => own(state.granted).some((held) => lockText(held) === lockText(lock));
    if (step.outputs.includes(SAID.data) && !locks.every(isHeld)) {
      throw new Error(`Client ${client} accesses data without all its locks.`);
    }
    const voters = new Set(locks.flatMap(({ mode, server }) => (mode === 'X' ? server : [])));
    if (step.questions.some(({ kind }) => kind === 'Commit') && voters.size > 1 && own(votes).length < voters.size) {
      throw new Error(`Client ${client} commits without a yes from each server that it writes at.`);
    }
    const onTheWay = [...state.onTheWay, ...step.questions.map((question) => ({ ...question, client }))];
    return { ...state, clients: state.clients.with(client, to), onTheWay, votes };
  }
}

/** Small systems of the baseline's real clients and servers. */
export function baselineSystems(bench: Bench): (() => SmallSystem)[] {
  const isMet = (scenario: Scenario): boolean =>
    chartsUnder(scenario, 'client', 'server').some((name) => bench.swapped?.[name]);
  // A swapped machine of the accelerator cannot show here, and the rigs do not follow the timers of a user's own.
  if (bench.own) return [];
  const clients = new Map<string, ClientStates>();
  const servers = new Map<string, ServerStates>();
  return SCENARIOS.filter((scenario) => !bench.swapped || isMet(scenario)).map((scenario) => () => {
    const locking = lockingText(scenario);
    const clientOf = (txn: string): ClientStates =>
      remembered(clients, `${locking} ${txn}`, () => new RigStates(new ClientRig(bench, 'compiled', 0, scenario)));
    const server = remembered(servers, locking, () => new RigStates(new ServerRig(bench, 'compiled', scenario)));
    return new System(scenario, scenario.txns.map(clientOf), server);
  });
}
