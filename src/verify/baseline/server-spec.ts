import { clash } from '../../analysis/check/mode-rights.js';
import type { ModeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { mayWaitUnder } from '../policy-rules.js';
import { type Expected, NOTHING, type Specification, specificationOf } from '../spec/specification.js';
import { type Answer, cyclesToSend, REMOTE_CLIENT, SAID, TIMING } from './terms.js';

export interface ServerShape {
  readonly policy: Settings['policy'];
  /** A client's number is its age: 0 is the oldest. */
  readonly clients: number;
  readonly entries: number;
  readonly modes: readonly ModeName[];
}

interface Claim {
  readonly client: number;
  readonly entry: number;
  readonly mode: ModeName;
}

export type ServerEvent =
  | ({ readonly type: 'Get' } & Claim)
  | { readonly type: 'Prepare' | 'Commit' | 'Abort' | 'expire'; readonly client: number };

export interface ServerContext {
  /** Client by client, each in the order of its grants. */
  readonly holds: readonly Claim[];
  /** In the order of their arrival. */
  readonly waits: readonly Claim[];
  readonly expected: Expected;
}

function next(policy: ServerShape['policy'], before: ServerContext, event: ServerEvent): ServerContext {
  let { holds, waits } = before;
  let cycles = 0;
  const outputs: string[] = [];
  const answer = (kind: Answer, client: number): void => {
    cycles += cyclesToSend(client === REMOTE_CLIENT);
    outputs.push(SAID.answer(kind, client, cycles));
  };
  const at = (claims: readonly Claim[], entry: number): Claim[] => claims.filter((claim) => claim.entry === entry);
  const fits = ({ entry, mode }: Claim): boolean => at(holds, entry).every((held) => !clash(held.mode, mode));
  const grant = (claim: Claim): void => {
    holds = [...holds, claim].sort((a, b) => a.client - b.client);
    answer('Granted', claim.client);
  };

  if (event.type === 'Get') {
    const { client, entry, mode } = event;
    const isOldest = at([...holds, ...waits], entry).every((other) => client < other.client);
    cycles += TIMING.tableCycles;
    if (fits(event) && at(waits, entry).length === 0) grant({ client, entry, mode });
    else if (mayWaitUnder(policy, isOldest)) {
      waits = [...waits, { client, entry, mode }];
      outputs.push(SAID.timer('started', client));
    } else answer('Denied', client);
  } else if (event.type === 'expire') {
    waits = waits.slice(1);
    answer('Timed out', event.client);
  } else {
    for (const held of event.type === 'Prepare' ? [] : holds.filter(({ client }) => client === event.client)) {
      cycles += TIMING.tableCycles;
      holds = holds.filter((other) => other !== held);
      for (const waiter of at(waits, held.entry)) {
        if (!fits(waiter)) break;
        waits = waits.filter((other) => other !== waiter);
        outputs.push(SAID.timer('stopped', waiter.client));
        grant(waiter);
      }
    }
    cycles += TIMING.signalCycles;
    answer(event.type === 'Prepare' ? 'Yes' : 'Ended', event.client);
  }
  return { holds, waits, expected: { outputs, cycles } };
}

/** A lock manager that knows its holders by name, and works compatibility out from what each mode may read and write. */
export function serverSpec(shape: ServerShape): Specification<ServerEvent, ServerContext> {
  const { policy, clients, entries, modes } = shape;
  const eventsOf = ({ holds }: ServerContext, client: number): ServerEvent[] => {
    const own = holds.filter((held) => held.client === client);
    const gets = times(entries, (entry) => modes.map((mode): ServerEvent => ({ type: 'Get', client, entry, mode })));
    return [
      ...gets.filter((_, entry) => own.every((held) => held.entry !== entry)).flat(),
      ...(own.some(({ mode }) => mode === 'X') ? (['Prepare', 'Commit'] as const) : (['Abort'] as const)).map(
        (type) => ({ type, client }),
      ),
    ];
  };
  // A client that waits is blocked.
  const events = (context: ServerContext): ServerEvent[] => [
    ...times(clients, (n) => (context.waits.some(({ client }) => client === n) ? [] : eventsOf(context, n))).flat(),
    ...context.waits.slice(0, 1).map(({ client }): ServerEvent => ({ type: 'expire', client })),
  ];
  const start: ServerContext = { holds: [], waits: [], expected: NOTHING };
  return specificationOf(start, (before, event) => next(policy, before, event), events);
}
