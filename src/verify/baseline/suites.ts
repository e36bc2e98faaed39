import type { EngineName } from '../../actors/engines/engine.js';
import { ALL_MODES } from '../../analysis/check/mode-rights.js';
import { plural } from '../../analysis/format.js';
import type { Bench } from '../bench.js';
import { difference } from '../paths/difference.js';
import { type Driver, Suite } from '../paths/suite.js';
import type { Expected } from '../spec/specification.js';
import { ClientRig } from './client-rig.js';
import { type ClientContext, type ClientEvent, clientSpec, RETRIES } from './client-spec.js';
import { ServerRig } from './server-rig.js';
import { type ServerContext, type ServerEvent, type ServerShape, serverSpec } from './server-spec.js';

const SHAPES: readonly ServerShape[] = [
  { policy: 'wait', clients: 2, entries: 2, modes: ['X'] },
  { policy: 'wait', clients: 2, entries: 1, modes: ALL_MODES },
  { policy: 'wait', clients: 3, entries: 1, modes: ['IS', 'IX', 'S'] },
  { policy: 'wait', clients: 3, entries: 2, modes: ['X'] },
  { policy: 'wait-die', clients: 3, entries: 1, modes: ['S', 'X'] },
  { policy: 'no-wait', clients: 2, entries: 1, modes: ['S', 'X'] },
];

function serverEventText(event: ServerEvent): string {
  if (event.type === 'expire') return `the timer of client ${event.client} runs out`;
  return `client ${event.client} → ${event.type}${event.type === 'Get' ? ` ${event.mode} on entry ${event.entry}` : ''}`;
}

function clientEventText({ type, txn, late }: ClientEvent): string {
  const upcoming =
    txn === undefined ? '' : `; the next transaction is ${txn}${late ? ', which has yet to arrive' : ''}`;
  return `${type === 'start' ? 'it is started' : `← ${type}`}${upcoming}`;
}

const telling =
  <E>(text: (event: E) => string) =>
  ({ event, expected }: { event: E; expected: Expected }, passed: boolean): string[] => [
    text(event),
    ...(passed ? expected.outputs : []),
  ];

export const SERVER_SUITES = SHAPES.map((shape) => ({
  policy: shape.policy,
  suite: new Suite<ServerEvent, ServerContext>(
    `a server of the baseline with policy=${shape.policy} and ${plural(shape.clients, 'client')}`,
    () => serverSpec(shape),
    telling(serverEventText),
  ),
}));

export const CLIENT_SUITE = new Suite<ClientEvent, ClientContext>(
  `a client of the baseline with retries=${RETRIES}, whose servers are a on its node and b on another`,
  clientSpec,
  telling(clientEventText),
);

function driverOf<E, C extends { expected: Expected }>(rig: { reset(): void; take(event: E): Expected }): Driver<E, C> {
  return () => {
    rig.reset();
    return ({ event, expected }) => difference(expected, rig.take(event));
  };
}

export const serverDriver = (
  bench: Bench,
  engine: EngineName,
  policy: ServerShape['policy'],
): Driver<ServerEvent, ServerContext> => driverOf(new ServerRig(bench, engine, policy));

export const clientDriver = (bench: Bench, engine: EngineName): Driver<ClientEvent, ClientContext> =>
  driverOf(new ClientRig(bench, engine, RETRIES));
