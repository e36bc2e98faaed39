import { clash } from '../../analysis/check/mode-rights.js';
import { BASELINE_MACHINES } from '../../machines/machines.js';
import { messageOf } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { type Bench, breathe, type Counterexample } from '../bench.js';
import { ClientRig } from './client-rig.js';
import type { ClientEvent } from './client-spec.js';
import { ServerRig } from './server-rig.js';
import type { ServerEvent } from './server-spec.js';
import { type Answer, type Lock, locksOf, lockText, type Question, SAID } from './terms.js';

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

/** One state of a rig: the events that lead to it, and what is known of the steps from it. */
interface Local<E, S, F> {
  readonly id: number;
  readonly history: readonly E[];
  readonly facts: F;
  readonly steps: Map<string, { readonly step: S; readonly to: Local<E, S, F> }>;
}

/** Takes each step of a real machine once, and remembers it. */
class StepCache<E, S, F> {
  readonly start: Local<E, S, F>;
  private readonly known = new Map<string, Local<E, S, F>>();

  constructor(
    private readonly rig: { reset(): void; take(event: E): S; key(): string },
    private readonly factsNow: () => F,
  ) {
    this.start = this.here([]);
  }

  take(from: Local<E, S, F>, event: E): { step: S; to: Local<E, S, F> } {
    const label = JSON.stringify(event);
    let taken = from.steps.get(label);
    if (!taken) {
      this.rig.reset();
      for (const earlier of from.history) this.rig.take(earlier);
      taken = { step: this.rig.take(event), to: this.here([...from.history, event]) };
      from.steps.set(label, taken);
    }
    return taken;
  }

  private here(history: readonly E[]): Local<E, S, F> {
    const key = this.rig.key();
    const local = this.known.get(key) ?? { id: this.known.size, history, facts: this.factsNow(), steps: new Map() };
    this.known.set(key, local);
    return local;
  }
}

type ClientCache = StepCache<ClientEvent, ReturnType<ClientRig['take']>, { done: boolean }>;
type ServerCache = StepCache<ServerEvent, ReturnType<ServerRig['take']>, { firstTimed: number | undefined }>;

/** A message on its way or, in `State.granted` and `State.votes`, one that was sent. */
interface NumberedMessage extends Lock {
  readonly client: number;
  readonly kind: Question | Answer | 'start';
}

interface State {
  readonly clients: readonly ClientCache['start'][];
  readonly servers: readonly ServerCache['start'][];
  readonly onTheWay: readonly NumberedMessage[];
  /** What the messages alone show: Gets without an answer, grants that no end has followed, and votes that are in. */
  readonly asked: readonly NumberedMessage[];
  readonly granted: readonly NumberedMessage[];
  readonly votes: readonly NumberedMessage[];
  readonly steps: readonly string[];
}

const serverName = ({ server }: Pick<Lock, 'server'>): string => `server ${'ab'[server]}`;
const numberedKey = (numbered: NumberedMessage): string => `${numbered.client}${numbered.kind}${lockText(numbered)}`;

function keyOf({ clients, servers, onTheWay, asked, granted, votes }: State): string {
  const lists = [onTheWay, asked, granted, votes].map((numberedMessages) => numberedMessages.map(numberedKey).sort());
  return `${[...clients, ...servers].map(({ id }) => id)};${lists.join(';')}`;
}

/** Every order in which the messages of one small system can arrive. A broken rule is thrown. */
class System {
  constructor(
    private readonly scenario: Scenario,
    private readonly clients: readonly ClientCache[],
    private readonly server: ServerCache,
  ) {}

  get start(): State {
    const onTheWay = this.clients.map(
      (_, client): NumberedMessage => ({ client, kind: 'start', mode: 'NL', server: 0, entry: 0 }),
    );
    const [clients, servers] = [this.clients.map(({ start }) => start), [this.server.start, this.server.start]];
    return { clients, servers, onTheWay, asked: [], granted: [], votes: [], steps: [] };
  }

  /** Under `wait` a timer may run out at any time. The other policies must get by without. */
  moves(state: State): { text: string; make(): State }[] {
    const arrivals = state.onTheWay.map((numbered) => {
      const { client, kind, mode, entry, server } = numbered;
      const rest = { ...state, onTheWay: state.onTheWay.filter((other) => other !== numbered) };
      if (kind === 'Get') {
        const text = `client ${client} → Get ${lockText(numbered)}`;
        return {
          text,
          make: () =>
            this.serve({ ...rest, asked: [...rest.asked, numbered] }, server, { type: kind, client, entry, mode }),
        };
      }
      if (kind === 'Prepare' || kind === 'Commit' || kind === 'Abort') {
        return {
          text: `client ${client} → ${kind} to ${serverName(numbered)}`,
          make: () => this.serve(rest, server, { type: kind, client }),
        };
      }
      const text =
        kind === 'start' ? `client ${client} begins` : `client ${client} ← ${kind} from ${serverName(numbered)}`;
      return { text, make: () => this.deliver(rest, numbered, kind) };
    });
    const timeouts = state.servers.flatMap(({ facts: { firstTimed: client } }, server) =>
      client === undefined || this.scenario.policy !== 'wait'
        ? []
        : {
            text: `the timer of client ${client} runs out at ${serverName({ server })}`,
            make: () => this.serve(state, server, { type: 'expire', client }),
          },
    );
    return [...arrivals, ...timeouts];
  }

  /** For a state without a move. */
  wrongEnding({ clients, servers }: State): string | undefined {
    if (!clients.every(({ facts }) => facts.done))
      return 'Nothing more can happen, but not every transaction has ended.';
    return servers.every((local) => local === this.server.start)
      ? undefined
      : 'Every transaction has ended, but a server is not empty.';
  }

  private serve(state: State, server: number, event: ServerEvent): State {
    const { step, to } = this.server.take(state.servers[server], event);
    const ends = event.type === 'Commit' || event.type === 'Abort';
    let granted = state.granted.filter((held) => !(ends && held.client === event.client && held.server === server));
    let { asked, onTheWay } = state;
    for (const { answer: kind, client } of step.answers) {
      onTheWay = [...onTheWay, { client, kind, mode: 'NL', server, entry: 0 }];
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

  private deliver(state: State, numbered: NumberedMessage, type: ClientEvent['type']): State {
    const { client } = numbered;
    const txn = this.scenario.txns[client];
    if (state.clients[client].facts.done) throw new Error(`Client ${client} ends before all its answers are in.`);
    const { step, to } = this.clients[client].take(state.clients[client], type === 'start' ? { type, txn } : { type });
    const own = (numberedMessages: readonly NumberedMessage[]): NumberedMessage[] =>
      numberedMessages.filter((each) => each.client === client);
    const votes = type === 'Yes' ? [...state.votes, numbered] : state.votes;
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

interface BaselineReport {
  scenarios: number;
  states: number;
  transitions: number;
  counterexample?: Counterexample;
}

/** Breadth first, so that a counterexample is as short as can be. */
function explore(system: System, report: BaselineReport): Omit<Counterexample, 'setting'> | undefined {
  const queue = [system.start];
  const seen = new Set<string>();
  for (const state of queue) {
    report.states++;
    const moves = system.moves(state);
    const message = moves.length === 0 ? system.wrongEnding(state) : undefined;
    if (message) return { steps: state.steps, message };
    for (const { text, make } of moves) {
      report.transitions++;
      try {
        const next = make();
        if (seen.size < seen.add(keyOf(next)).size) queue.push({ ...next, steps: [...state.steps, text] });
      } catch (error) {
        return { steps: [...state.steps, text], message: messageOf(error) };
      }
    }
  }
  return undefined;
}

/** Searches small systems of the baseline's real clients and servers. */
export async function searchBaseline(bench: Bench): Promise<BaselineReport> {
  const report: BaselineReport = { scenarios: 0, states: 0, transitions: 0 };
  const swapped = Object.keys(bench.swapped ?? {});
  // A swapped machine of the accelerator cannot show here, and the rigs do not follow the timers of a user's own.
  if (bench.own || (swapped.length > 0 && !swapped.some((name) => name in BASELINE_MACHINES))) return report;
  const clients = new Map<string, ClientCache>();
  const servers = new Map<string, ServerCache>();
  const clientFor = (txn: string): ClientCache => {
    const rig = new ClientRig(bench, 'compiled', 0);
    return clients.set(txn, new StepCache(rig, () => ({ done: rig.isDone }))).get(txn) as ClientCache;
  };
  const serverFor = (policy: Settings['policy']): ServerCache => {
    const rig = new ServerRig(bench, 'compiled', policy);
    return servers
      .set(policy, new StepCache(rig, () => ({ firstTimed: rig.timed.at(0)?.agent })))
      .get(policy) as ServerCache;
  };
  for (const scenario of SCENARIOS) {
    await breathe();
    const { policy, txns } = scenario;
    report.scenarios++;
    const ofClients = txns.map((txn) => clients.get(txn) ?? clientFor(txn));
    const found = explore(new System(scenario, ofClients, servers.get(policy) ?? serverFor(policy)), report);
    if (!found) continue;
    const named = txns.map((txn, client) => `client ${client} (${txn})`).join(', ');
    return {
      ...report,
      counterexample: { setting: `the baseline with servers a and b, policy=${policy}, ${named}`, ...found },
    };
  }
  return report;
}
