// The runs and commands that are pinned from 0.2.0, beside those of surface.mjs.
import { HOT, SETTINGS, words } from './surface.mjs';

const CLUSTER = { design: '2C1L-2A4T', nodes: 3, warehouses: 6, txns: 12 };
const HOT_CLUSTER = { ...HOT, design: '1C2L-2A4T', nodes: 3, timeoutCycles: 4000, txns: 15 };
const CPU = { design: '2C2L-4A1T', platform: 'cpu', warehouses: 2, txns: 12 };
const HOT_CPU = { ...HOT, design: '2C1L-4A1T', platform: 'cpu', cpuTimeoutMs: 0.1, txns: 20 };

/** Each has its result and its whole stream of events pinned. */
export const RUNS = {
  'one node': { design: '2C2L-2A4T', warehouses: 2, txns: 12 },
  'a full wait queue': { ...SETTINGS['a full wait queue'], txns: 20 },
  'fair wait-die with retries': { ...SETTINGS['fair wait-die with retries'], txns: 20 },
  'a plain HBM port': { design: '2C1L-1A4T', outstandingAccesses: 8, hbmPort: 'plain', txns: 12 },
  'an offered load': { ...HOT, design: '2C1L-2A4T', arrivalRate: 200_000, txns: 20 },
  'a cluster': CLUSTER,
  'a cluster on CXL': { ...CLUSTER, network: 'cxl' },
  'a cluster without partitions': { ...CLUSTER, keysPerPartition: 'off', txns: 5 },
  'a cluster with hot keys': HOT_CLUSTER,
  'a cluster with one-phase commit': { ...HOT_CLUSTER, commitProtocol: 'one-phase' },
  'a cluster that votes no': { ...HOT_CLUSTER, ycsbKeys: 5000, prepareSlots: 1, retries: 1 },
  'a cluster under no-wait': { ...HOT_CLUSTER, policy: 'no-wait', retries: 2 },
  'a cluster under fair wait-die': { ...HOT_CLUSTER, policy: 'wait-die', queueOrder: 'fair', retries: 2 },
  'a slow network with few credits': { ...HOT_CLUSTER, networkCredits: 2, networkGbps: 5, batchMessages: 3, jitter: 2 },
  'a cluster with an offered load': { ...HOT_CLUSTER, arrivalRate: 100_000, outstandingAccesses: 4 },
  'the CPU': CPU,
  'the CPU with exact keys': { ...CPU, mapping: 'exact' },
  'the CPU with hot keys': HOT_CPU,
  'the CPU with fair queues': { ...HOT_CPU, queueOrder: 'fair', ycsbWriteShare: 0.2 },
  'the CPU under no-wait': { ...HOT_CPU, policy: 'no-wait', retries: 2 },
  'the CPU under wait-die': { ...HOT_CPU, policy: 'wait-die', retries: 3 },
  'the CPU with an offered load': { ...HOT_CPU, arrivalRate: 20_000, clockMHz: 250 },
  'a CPU cluster': { ...CPU, nodes: 3, warehouses: 3, txns: 6 },
  'a CPU cluster with hot keys': { ...HOT_CPU, nodes: 2, cpuSendDelayNs: 500, retries: 1 },
  'a CPU cluster with one-phase commit': { ...HOT_CPU, nodes: 2, commitProtocol: 'one-phase', policy: 'wait-die' },
};

/** These run with user/module.ts. Between them they build every machine. */
export const WITH_MODULE = { 'a cluster': { ...HOT_CLUSTER, ycsbWriteShare: 0.3 }, 'the CPU': HOT_CPU };

const HOT_FLAGS = '--workload ycsb --set ycsbKeys=200 --set ycsbLocksPerTxn=6 --txns 10';

/** What `run` saved, by the name of the file, with the flags that a config cannot hold. */
export const SAVED_RUNS = {
  node: { made: words('2C2L-2A4T --txns 10 --set warehouses=2 --set retries=2'), flags: [] },
  cluster: { made: words('1C1L-2A2T --txns 6 --set nodes=2 --set network=cxl'), flags: [] },
  cpu: { made: words(`1C2L-3A1T --platform cpu --set nodes=2 --set policy=wait-die ${HOT_FLAGS}`), flags: [] },
  trace: { made: words('1C2L-2A2T --trace trace.csv'), flags: [] },
  module: { made: words(`1C1L-2A4T ${HOT_FLAGS}`), flags: words('--machines module.ts') },
};
export const savingRun = (history) => words(`run --engine compiled --check --json --history ${history}`);

const sweep = (text) => words(`sweep 1C2L-2A2T ${text} --threads 1 --json --out`);

/** By the name of the folder. */
export const SWEEPS = {
  nodes: sweep('--vary slots=2,4 --seeds 2 --txns 5'),
  clusters: sweep('--vary nodes=1,2 --vary network=rdma,cxl --seeds 1 --txns 5'),
  platforms: sweep('--vary platform=fpga,cpu --vary policy=wait,no-wait --seeds 1 --txns 5'),
};
