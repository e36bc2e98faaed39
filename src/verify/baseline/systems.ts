import { clash } from '../../analysis/check/mode-rights.js';
import { BASELINE_MACHINES } from '../../machines/machines.js';
import { messageOf } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import type { Bench, Counterexample } from '../bench.js';
import { Numbering, remembered } from '../exhaustive/numbering.js';
import { type SmallSystem, STUCK } from '../exhaustive/small-system.js';
import { POLICY_RULES } from '../policy-rules.js';
import { ClientRig, type ClientStep } from './client-rig.js';
import type { ClientEvent } from './client-spec.js';
import { ServerRig, type ServerStep } from './server-rig.js';
import type { ServerEvent } from './server-spec.js';
import { type Answer, isQuestion, type Lock, locksOf, lockText, type Question, SAID } from './terms.js';

/** Two servers, and a client for each transaction. */
interface Scenario {
  readonly policy: Settings['policy'];
  readonly txns: readonly string[];
}

const PAIRED = ['X a0', 'S a0 X b0', 'X a0 X b0', 'X b0 X a0', 'X a1 S a0', 'S a0 X a0'];
const THREESOMES = [
  ['S a0', 'X a0', 'S a0'],
  ['IS a0', 'S a0', 'IX a0'],
  ['X a0 X a1', 'X a1 X b0', 'X b0 S a0'],
];

const SCENARIOS: readonly Scenario[] = (['wait', 'no-wait', 'wait-die'] as const).flatMap((policy) =>
  [...PAIRED.flatMap((one, n) => PAIRED.slice(n).map((other) => [one, other])), ...THREESOMES].map((txns) => ({
    policy,
    txns,
  })),
);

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

  constructor(
    private readonly scenario: Scenario,
    private readonly clients: readonly ClientStates[],
    private readonly server: ServerStates,
  ) {
    const onTheWay = clients.map((_, client) => bare('start', client));
    const machines = { clients: clients.map(({ start }) => start), servers: [server.start, server.start] };
    this.start = { ...machines, onTheWay, asked: [], granted: [], votes: [] };
  }

  keyOf({ clients, servers, onTheWay, asked, granted, votes }: State): string {
    const lists = [onTheWay, asked, granted, votes].map((messages) => messages.map(sentKey).sort());
    return [clients, servers, ...lists].join(';');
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
    const { policy, txns } = this.scenario;
    const named = txns.map((txn, client) => `client ${client} (${txn})`).join(', ');
    return { setting: `the baseline with servers a and b, policy=${policy}, ${named}`, steps: moves.map(moveText) };
  }

  /** Under `wait` a timer may run out at any time. The other policies must get by without. */
  private movesOf({ onTheWay, servers }: State): Sent[] {
    const timeouts = servers.flatMap((at, server) => {
      const client = this.server.facts(at).firstTimed;
      return client === undefined || !POLICY_RULES[this.scenario.policy].needsTimer
        ? []
        : bare('expire', client, server);
    });
    return [...onTheWay, ...timeouts];
  }

  private arrive(state: State, sent: Sent): State {
    const { kind: type, client, server, entry, mode } = sent;
    if (type === 'Get')
      return this.serve({ ...state, asked: [...state.asked, sent] }, server, { type, client, entry, mode });
    if (type === 'expire' || isQuestion(type)) return this.serve(state, server, { type, client });
    return this.deliver(state, sent, type);
  }

  private serve(state: State, server: number, event: ServerEvent): State {
    const { step, to } = this.server.take(state.servers[server], event);
    const ends = event.type === 'Commit' || event.type === 'Abort';
    let granted = state.granted.filter((held) => !(ends && held.client === event.client && held.server === server));
    let { asked, onTheWay } = state;
    for (const { answer: kind, client } of step.answers) {
      onTheWay = [...onTheWay, bare(kind, client, server)];
      if (kind === 'Yes' || kind === 'Ended') continue;
      const get = asked.find((open) => open.client === client && open.server === server);
      if (!get) throw new Error(`Client ${client} is answered ${kind} with no open Get.`);
      asked = asked.filter((open) => open !== get);
      if (kind !== 'Granted') continue;
      const rival = granted.find(
        (held) => held.server === server && held.entry === get.entry && clash(held.mode, get.mode),
      );
      if (rival)
        throw new Error(
          `Client ${client} is granted ${lockText(get)} while client ${rival.client} holds ${rival.mode}.`,
        );
      granted = [...granted, get];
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
    if (step.outputs.includes(SAID.data) && own(state.granted).length < locksOf(txn).length) {
      throw new Error(`Client ${client} accesses data without all its locks.`);
    }
    const voters = new Set(locksOf(txn).flatMap(({ mode, server }) => (mode === 'X' ? server : [])));
    if (step.questions.some(({ kind }) => kind === 'Commit') && voters.size > 1 && own(votes).length < voters.size) {
      throw new Error(`Client ${client} commits without a yes from each server that it writes at.`);
    }
    const onTheWay = [...state.onTheWay, ...step.questions.map((question) => ({ ...question, client }))];
    return { ...state, clients: state.clients.with(client, to), onTheWay, votes };
  }
}

/** Small systems of the baseline's real clients and servers. */
export function baselineSystems(bench: Bench): (() => SmallSystem)[] {
  const swapped = Object.keys(bench.swapped ?? {});
  // A swapped machine of the accelerator cannot show here, and the rigs do not follow the timers of a user's own.
  if (bench.own || (swapped.length > 0 && !swapped.some((name) => name in BASELINE_MACHINES))) return [];
  const clients = new Map<string, ClientStates>();
  const servers = new Map<string, ServerStates>();
  const clientOf = (txn: string): ClientStates =>
    remembered(clients, txn, () => new RigStates(new ClientRig(bench, 'compiled', 0)));
  const serverOf = ({ policy }: Scenario): ServerStates =>
    remembered(servers, policy, () => new RigStates(new ServerRig(bench, 'compiled', policy)));
  return SCENARIOS.map((scenario) => () => new System(scenario, scenario.txns.map(clientOf), serverOf(scenario)));
}
