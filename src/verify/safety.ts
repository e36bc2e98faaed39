import { remembered } from '../protocol/collections.js';
import { messageOf } from '../protocol/errors.js';
import { createRequest, createResponse, type LockRef, RESPONSE_KINDS } from '../protocol/messages.js';
import { Mode, type ModeName } from '../protocol/modes.js';
import { times } from '../protocol/times.js';
import { type Bench, breathe, type Counterexample } from './bench.js';
import { type Claim, enter } from './claims.js';
import { type LockManager, type LockManagerFactory, lineOf, SHAPES, type Shape } from './paths/lock-suites.js';
import { realLockAgent } from './paths/real-lock-agent.js';
import { POLICY_RULES } from './policy-rules.js';
import { movesTo, Search } from './search.js';
import type { LockManagerConfig, LockManagerRequest } from './spec/lock-manager.js';
import { assignments, LOCK_VARIANTS, type LockVariant } from './variants.js';

export interface SafetyReport {
  readonly paths: number;
  readonly requests: number;
  readonly counterexample?: Counterexample;
}

/** The shapes of the paths, but with readers in the long list, who may be let pass other waiters. */
const SAFETY_SHAPES = SHAPES.map(
  (shape): Shape =>
    shape.waitQueueEntries > 2 ? { ...shape, txns: 5, modes: ['S', 'X'], mostOpen: 5, probeLimit: 4 } : shape,
);

/** A Get of this mode or, with none, the Release of what the transaction has there. `aborts` gives up even a grant. */
interface Wish {
  readonly txn: number;
  readonly entry: number;
  readonly mode?: ModeName;
  readonly aborts?: boolean;
}

type Seen = { readonly key: string; readonly wishes: readonly Wish[] };

const lockOf = ({ txn, entry, mode }: Omit<LockManagerRequest, 'kind'>): LockRef => ({
  agent: txn,
  slot: 0,
  index: 0,
  place: entry,
  mode: Mode[mode],
});

/** One path: a lock manager, and what its responses have told the transactions. A broken rule is thrown. */
class Session {
  readonly claims: Claim[] = [];
  readonly steps: string[] = [];
  requests = 0;
  /** By entry, the modes that were granted since it was last unused: a lock manager may still keep their rivals out. */
  private readonly granted = new Map<number, Set<ModeName>>();

  constructor(private readonly manager: LockManager) {}

  /** All that can be seen of the state. Only wait-die tells transactions apart; otherwise their order is enough. */
  key(byAge: boolean): string {
    const txns = [...new Set(this.claims.map(({ agent }) => agent))];
    const ranked = byAge ? txns.toSorted() : txns;
    const claims = this.claims.map(({ agent, place, mode, answer }) => [ranked.indexOf(agent), place, mode, answer]);
    return `${claims.join(';')}|${[...this.granted].map(([entry, modes]) => [entry, [...modes].sort()]).sort()}`;
  }

  claimOf(txn: number, entry: number): Claim | undefined {
    return this.claims.find(({ agent, place }) => agent === txn && place === entry);
  }

  async make({ txn, entry, mode, aborts }: Wish): Promise<void> {
    const claim = this.claimOf(txn, entry);
    if (mode) await this.send({ kind: 'get', txn, entry, mode });
    else if (claim) {
      const kind = claim.answer === 'granted' && !aborts ? 'release' : 'abortRelease';
      await this.send({ kind, txn, entry, mode: claim.mode });
    }
  }

  /** Releases all but the waiters, who must so be granted in turn. Then every entry must be free. */
  async drain(entries: number): Promise<void> {
    for (let claim = this.nextToLeave(); claim; claim = this.nextToLeave())
      await this.make({ txn: claim.agent, entry: claim.place });
    for (let entry = 0; entry < entries; entry++) {
      await this.make({ txn: 1, entry, mode: 'X' });
      await this.make({ txn: 1, entry });
    }
  }

  private nextToLeave(): Claim | undefined {
    return this.claims.find(({ answer }) => answer !== 'waiting');
  }

  private async send(request: LockManagerRequest): Promise<void> {
    const { kind, entry } = request;
    const wasUnused = this.claims.length === 0;
    this.requests++;
    this.steps.push(lineOf(request));
    const responses = await this.manager.request(request);
    if (!Array.isArray(responses) || responses.some((response) => !RESPONSE_KINDS.includes(response?.kind))) {
      throw new Error(`Expected a list of responses, but got ${JSON.stringify(responses)}.`);
    }
    this.steps.push(...responses.map(lineOf));
    const messages = responses.map((response) => createResponse(response.kind, lockOf(response), false));
    const breach = enter(this.claims, createRequest(kind, lockOf(request), request.txn), 0, messages, true);
    if (breach) throw new Error(breach);
    if (wasUnused && responses[0].kind !== 'granted')
      throw new Error('A Get is not granted, though nobody has any lock.');
    const here = this.claims.filter(({ place }) => place === entry);
    const modes = here.filter(({ answer }) => answer === 'granted').map(({ mode }) => mode);
    if (here.length === 0) this.granted.delete(entry);
    else this.granted.set(entry, new Set([...(this.granted.get(entry) ?? []), ...modes]));
  }
}

function wishesOf(session: Session, { txns, modes, mostOpen, tableEntries }: Shape, byAge: boolean): Wish[] {
  const isNew = (txn: number): boolean => session.claims.every(({ agent }) => agent !== txn);
  const firstNew = times(txns, (n) => n + 1).find(isNew);
  return times(txns * tableEntries, (n): Wish[] => {
    const [txn, entry] = [(n % txns) + 1, Math.floor(n / txns)];
    const claim = session.claimOf(txn, entry);
    if (claim?.answer === 'granted') return [false, true].map((aborts) => ({ txn, entry, aborts }));
    if (claim) return [{ txn, entry }];
    if (!byAge && isNew(txn) && txn !== firstNew) return [];
    return session.claims.length < mostOpen ? modes.map((mode) => ({ txn, entry, mode })) : [];
  }).flat();
}

/**
 * Tries every request in every state that a lock manager can be seen to be in, the shortest paths first. It expects no
 * particular decision, only that each request is answered, no conflicting locks are held, and every waiter has its turn.
 */
export async function checkSafety(create: LockManagerFactory, variant: LockVariant): Promise<SafetyReport> {
  const report = { paths: 0, requests: 0 };
  for (const shape of SAFETY_SHAPES) {
    const { tableEntries, waitQueueEntries, probeLimit } = shape;
    const config = Object.freeze({ ...variant, tableEntries, waitQueueEntries, probeLimit, tableCycles: 1 });
    const { byAge } = POLICY_RULES[variant.policy];
    // Under wait-die each order of ages is another state.
    const clients = byAge ? { ...shape, txns: Math.min(shape.txns, 4) } : shape;
    let session: Session | undefined;
    const follow = async (path: readonly Wish[]): Promise<Seen> => {
      await breathe();
      session = new Session(await create(config));
      // A lock manager that remembers earlier paths may answer otherwise this time.
      for (const wish of path) if (!wish.mode || !session.claimOf(wish.txn, wish.entry)) await session.make(wish);
      const seen = { key: session.key(byAge), wishes: wishesOf(session, clients, byAge) };
      await session.drain(tableEntries);
      report.paths++;
      report.requests += session.requests;
      return seen;
    };
    try {
      const search = new Search<Seen, Wish>(await follow([]), ({ key }) => key);
      for (const visit of search.visits) {
        for (const wish of visit.state.wishes) search.reach(visit, wish, await follow([...movesTo(visit), wish]));
      }
    } catch (error) {
      if (!session) throw error;
      const setting = `a Lock Agent with ${assignments(config).join(' ')}`;
      return { ...report, counterexample: { setting, steps: session.steps, message: messageOf(error) } };
    }
  }
  return report;
}

/** The same for the bench's Lock Agent, under each policy that needs no further chart. */
export async function checkAgentSafety(bench: Bench): Promise<SafetyReport> {
  const report = { paths: 0, requests: 0 };
  for (const [n, variant] of LOCK_VARIANTS.entries()) {
    const agents = new Map<LockManagerConfig, LockManagerFactory>();
    const create: LockManagerFactory = (config) =>
      remembered(agents, config, () => realLockAgent(bench, 'compiled', config, true))(config);
    const { paths, requests, counterexample } = await checkSafety(create, variant);
    report.paths += paths;
    report.requests += requests;
    if (counterexample || bench.own?.gaveUp) return { ...report, counterexample };
    bench.onProgress?.((n + 1) / LOCK_VARIANTS.length);
  }
  return report;
}
