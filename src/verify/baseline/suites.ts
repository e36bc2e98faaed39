import { ALL_MODES } from '../../analysis/check/mode-rights.js';
import { plural } from '../../analysis/format.js';
import { POLICY_NAMES } from '../../protocol/policy.js';
import { type Job, jobOf } from '../paths/job.js';
import { modeText } from '../spec/specification.js';
import { PAPER, WOUNDING } from '../variants.js';
import { ClientRig } from './client-rig.js';
import { type ClientEvent, clientSpec, RETRIES } from './client-spec.js';
import { ServerRig } from './server-rig.js';
import { type ServerEvent, type ServerShape, serverSpec } from './server-spec.js';
import { chartsUnder, type Locking, lockingText } from './terms.js';

const SHAPES: readonly ServerShape[] = [
  { policy: 'wait', clients: 2, entries: 2, modes: ['X'] },
  { policy: 'wait', clients: 2, entries: 1, modes: ALL_MODES },
  { policy: 'wait', clients: 3, entries: 1, modes: ['IS', 'IX', 'S'] },
  { policy: 'wait', clients: 3, entries: 2, modes: ['X'] },
  { policy: 'wait-die', clients: 3, entries: 1, modes: ['S', 'X'] },
  { policy: 'no-wait', clients: 2, entries: 1, modes: ['S', 'X'] },
  ...WOUNDING.flatMap(({ policy }): ServerShape[] => [
    { policy, clients: 3, entries: 1, modes: ['IX', 'S'] },
    { policy, clients: 2, entries: 2, modes: ['S', 'X'] },
  ]),
  { policy: 'wait', acquire: 'interactive', clients: 2, entries: 2, modes: ['S', 'X'] },
  ...POLICY_NAMES.map(
    (policy): ServerShape => ({ policy, acquire: 'interactive', clients: 3, entries: 1, modes: ['IS', 'S', 'X'] }),
  ),
];

const CLIENTS = [PAPER, ...WOUNDING].flatMap(({ policy }): Locking[] => [
  { policy },
  { policy, acquire: 'interactive' },
]);

function serverEventText(event: ServerEvent): string {
  if (event.type === 'expire') return `the timer of client ${event.client} runs out`;
  return `client ${event.client} → ${event.type}${event.type === 'Get' ? ` ${modeText(event.mode, event.upgrade)} on entry ${event.entry}` : ''}`;
}

function clientEventText({ type, txn, late }: ClientEvent): string {
  const upcoming =
    txn === undefined ? '' : `; the next transaction is ${txn}${late ? ', which has yet to arrive' : ''}`;
  return `${type === 'start' ? 'it is started' : `← ${type}`}${upcoming}`;
}

export const BASELINE_JOBS: readonly Job[] = [
  ...SHAPES.map((shape, n) =>
    jobOf(chartsUnder(shape, 'server'), {
      name: `a server of the baseline with ${lockingText(shape)} and ${plural(shape.clients, 'client')}`,
      onXState: n === 0,
      spec: () => serverSpec(shape),
      text: serverEventText,
      rig: (bench, engine) => new ServerRig(bench, engine, shape),
    }),
  ),
  ...CLIENTS.map((locking) =>
    jobOf(chartsUnder(locking, 'client'), {
      name: `a client of the baseline with retries=${RETRIES} ${lockingText(locking)}, whose servers are a on its node and b on another`,
      spec: () => clientSpec(locking),
      text: clientEventText,
      rig: (bench, engine) => new ClientRig(bench, engine, RETRIES, locking),
    }),
  ),
];
