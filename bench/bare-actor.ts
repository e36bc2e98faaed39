// XState alone: one actor of the Lock Agent's machine, with no kernel, queues or crossbar. Prints what `run --json` would.
import { createActor } from 'xstate';
import { tuneV8 } from '../dist/cli/v8-flags.js';
import { conflictPolicy } from '../dist/machines/conflict-policy.js';
import { lockAgentMachine } from '../dist/machines/lock-agent.js';
import { LockTable } from '../dist/memory/lock-table.js';
import { WaitQueue } from '../dist/memory/wait-queue.js';
import { placeAt } from '../dist/protocol/address.js';
import { createRequest, NO_LOCK } from '../dist/protocol/messages.js';
import { Mode } from '../dist/protocol/modes.js';

const LOCKS = 750_000;
const ENTRIES = 64;
const TICK = { type: 'tick' } as const;
const nothing = (): void => {};

tuneV8('xstate');
const actor = createActor(
  lockAgentMachine({
    clock: { work: nothing },
    input: { accept: nothing },
    output: { hasRoom: () => true, send: nothing, stall: nothing },
    table: new LockTable(ENTRIES),
    waiters: new WaitQueue(ENTRIES),
    policy: conflictPolicy({ policy: 'wait', queueOrder: 'bypass' }),
    probeLimit: 8,
    tableCycles: 1,
  }),
).start();
const lock = { ...NO_LOCK, mode: Mode.X, place: placeAt(0, 0, 1) };
const script = [createRequest('get', lock, 0), TICK, TICK, createRequest('release', lock, 0), TICK, TICK];

const startedAt = performance.now();
for (let n = 0; n < LOCKS; n++) for (const event of script) actor.send(event);
const wallSeconds = (performance.now() - startedAt) / 1000;
console.log(JSON.stringify({ host: { wallSeconds, events: LOCKS * script.length } }));
