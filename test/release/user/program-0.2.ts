// A user's program, written against the types of 0.2.0. It is compiled, not run. Do not bring it up to date.
import type * as L from 'lockloom';
import * as lockloom from 'lockloom';
import { checkLockManager, type LockManagerFactory } from 'lockloom/testing';
import own from './module.js';

const cluster: L.SettingsInput = { nodes: 4, network: 'cxl', commitProtocol: 'one-phase', arrivalRate: '1M' };
const observer: L.RunObserver = {
  kinds: ['twoPhase', 'log', 'packet', 'abort'],
  next(event) {
    if (event.kind === 'twoPhase') event.step satisfies 'sent' | 'taken';
    if (event.kind === 'log') [event.node, event.doneAt] satisfies number[];
    if (event.kind === 'abort') event.votedNo satisfies true | undefined;
  },
};

const machines: L.MachinesOption[] = ['module.ts', own];
const run = await lockloom.emulate(cluster, { machines: machines[1], check: true, observers: [observer] });
run.host.engine satisfies 'xstate' | 'compiled';
run.check satisfies L.CheckReport | undefined;
run.machines satisfies L.MachinesRecord | undefined;
run.reading satisfies L.TraceReading | undefined;
run.config.platform satisfies string;

const { overallTxnPerSecond, network, distribution, aborts, load } = run.result;
[overallTxnPerSecond, aborts.lockShare, network?.bytes ?? 0, distribution?.remoteLockShare ?? 0] satisfies number[];
load?.overloaded satisfies boolean | undefined;
lockloom.lopsidedAborts(run.result) satisfies readonly L.Lopsided[];

const swept = await lockloom.sweep({ design: '2C2L' }, { vary: { platform: ['fpga', 'cpu'] } });
swept.rows.map((row) => [row.lockloom, row.cost?.fits]) satisfies (string | boolean | undefined)[][];

declare const create: LockManagerFactory;
await checkLockManager(create, { policy: 'wait-die', safetyOnly: true });
