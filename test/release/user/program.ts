// A user's program, written against the types of 0.1.0. It is compiled, not run. Do not bring it up to date.
import type * as L from 'lockloom';
import * as lockloom from 'lockloom';
import type * as T from 'lockloom/testing';
import { checkLockManager } from 'lockloom/testing';

const settings: L.SettingsInput = { design: '2C2L', clockMHz: 250, policy: 'wait-die', burstLoad: true };
const keys: L.Key[] = [1, 2n, 'three'];
const locks: L.LockRequest[] = keys.map((key) => ({ key, mode: 'X' }));
const transaction: L.Transaction = { id: 't1', locks };
const workloads: L.Workload[] = [lockloom.workloadFrom([transaction]), lockloom.workloadByAgent([[transaction]])];

const kinds: L.EventKind[] = ['request', 'response'];
const observer: L.RunObserver = {
  kinds,
  next(event: L.ObservedEvent) {
    if (event.kind === 'request') event.request satisfies L.Request;
    if (event.kind === 'response') event.response satisfies L.Response;
    if (event.kind === 'receive') lockloom.modeName(event.response.mode satisfies L.Mode) satisfies L.ModeName;
    if (event.kind === 'end') [event.cycle, event.agent, event.slot, event.attempt] satisfies number[];
  },
};

const machines: Partial<L.Machines> = {
  lockAgent: (ports) =>
    lockloom.machines.lockAgent(ports).provide({ actions: { readTable: () => ports.clock.work(ports.tableCycles) } }),
  commitController: (ports) => lockloom.machines.commitController({ ...ports, timing: { ...ports.timing } }),
};

const options: L.EmulateOptions = {
  engine: 'xstate' satisfies L.EngineName,
  threads: 1,
  workload: workloads[0],
  signal: AbortSignal.timeout(1000),
  observers: [observer],
  machines,
  onProgress: ({ cycle, transactionsEnded, fraction }: L.Progress) => cycle + transactionsEnded + (fraction ?? 0),
  onWarning: (message) => message.length,
};

const run: L.Run = await lockloom.emulate(settings, options);
const config: L.Settings = run.config;
const result: L.Result = run.result;
[config.slots, config.clockMHz, run.host.wallSeconds, result.txnPerSecond, result.latencyCycles.p99] satisfies number[];
[result.stages.getSender.busy, result.agents[0].committed, result.lockAgents[0].requests] satisfies number[];
[result.digest, result.bottleneck.text] satisfies string[];

(await lockloom.diagnose(config)).diagnosis satisfies L.Diagnosis;
lockloom.observe(settings, { kinds }).subscribe((event) => event.cycle satisfies number);
lockloom.hardwareCost(settings) satisfies L.Cost;
[new lockloom.InputError('bad'), new lockloom.RunError('failed')] satisfies Error[];

const sweepOptions: L.SweepOptions = { vary: { slots: [2, 4] }, seeds: 2, shard: { index: 1, count: 2 }, out: 'out' };
const swept: L.SweepResult = await lockloom.sweep(settings, sweepOptions);
swept.rows.map((row: L.SweepRow) => row.result.abortRate) satisfies number[];
swept.failures.map((failure: L.SweepFailure) => failure.error) satisfies string[];

const create: T.LockManagerFactory = (_: T.LockManagerConfig): T.LockManager => ({
  request: ({ txn, entry, mode }: T.LockManagerRequest): T.LockManagerResponse[] => [
    { kind: 'granted', txn, entry, mode: mode satisfies T.ModeName },
  ],
});
const variant: T.LockVariant = { policy: 'wait', queueOrder: 'fair' };
(await checkLockManager(create, variant)) satisfies { paths: number; requests: number };
