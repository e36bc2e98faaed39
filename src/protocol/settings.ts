import { MAX_SLOTS } from './limits.js';
import { POLICY_NAMES } from './policy.js';
import {
  assignments,
  choice,
  flag,
  optional,
  orWord,
  path,
  paths,
  real,
  type Setting,
  whole,
} from './setting-kinds.js';
import { parseColumns, parseModes } from './trace-options.js';

const LARGEST_SEED = 2 ** 32 - 1;
/** Counts of transactions and keys are decimal: 4K transactions are 4,000, while 64K table entries are 65,536. */
const DECIMAL_UNITS = { k: 1e3, m: 1e6 };
const NANOSECONDS = { ns: 1, us: 1000, µs: 1000 };

/** Every setting, declared once. Types, checks, warnings, help texts and docs/reference/settings.md all come from here. */
export const SETTING_GROUPS = {
  Design: {
    nodes: whole(1, 1, 128, 'Nodes, each with the whole design'),
    channels: whole(4, 1, 16, 'Lock channels'),
    lockAgents: whole(4, 1, 16, 'Lock Agents in each channel'),
    txnAgents: whole(4, 1, 16, 'Transaction Agents'),
    slots: whole(8, 1, MAX_SLOTS, 'Transaction slots in each Transaction Agent').needs('fpga').anyway(1, 'fpga'),
    tableEntries: whole(65536, 1, 2 ** 24, 'Lock table entries in each Lock Agent').needs('sharedEntries'),
    waitQueueEntries: whole(4096, 1, 2 ** 16, 'Wait queue places in each Lock Agent').needs('fpga', 'waiting'),
    probeLimit: whole(8, 1, 1024, 'Wait queue places tried before a Get is denied').needs(
      'fpga',
      'waiting',
      'limitedSearch',
    ),
    mapping: choice(['modulo', 'hash', 'exact'], 'How an integer key becomes an address; exact is for `cpu` only'),
    timeoutCycles: whole(8192, 1, 2 ** 30, 'Cycles from the last Get until a waiting transaction aborts').needs('fpga'),
    maxLocksPerTxn: whole(511, 1, 16383, 'Distinct keys that fit in a slot; larger transactions are left out'),
  },
  Timing: {
    clockMHz: real(125, 1, 10_000, 'Clock frequency', { mhz: 1, m: 1, ghz: 1000 }),
    memoryLatencyNs: real(288, 0, 100_000, 'Latency of one HBM access', NANOSECONDS).needs('fpga'),
    accessCycles: whole(5, 1, 1024, 'Cycles that the commit controller adds to each HBM access').needs('fpga'),
    loadCyclesPerLock: whole(33, 1, 1024, 'Cycles that the loader takes for each lock').needs('fpga', 'singleLoads'),
    sendCycles: whole(2, 1, 1024, 'Cycles to send one request').needs('fpga'),
    receiveCycles: whole(2, 1, 1024, 'Cycles to take one response').needs('fpga'),
    linkCycles: whole(3, 2, 1024, 'Cycles across the crossbar, each way').needs('fpga'),
    queueDepth: whole(4, 1, 256, 'Messages that fit in a link or in the input of a Lock Agent').needs('fpga'),
    responseQueueDepth: whole(64, 1, 4096, 'Responses that fit in the queue of a Transaction Agent').needs('fpga'),
    jitter: optional('off', whole(0, 0, LARGEST_SEED, 'Seed of extra link delays that keep the order of each link')),
  },
  Variants: {
    policy: choice(POLICY_NAMES, 'What a conflicting Get does'),
    queueOrder: choice(['bypass', 'fair'], 'Whether a compatible Get may pass waiters')
      .needs('fpga', 'waiting', 'passing')
      .anyway('fair', 'fpga'),
    acquire: choice(
      ['parallel', 'ordered', 'interactive'],
      'Ask for locks all at once, in one order, or as the workload goes',
    ).savedWithout('parallel'),
    retries: whole(0, 0, 1000, 'Further attempts after an abort'),
    backoffCycles: whole(
      512,
      1,
      2 ** 20,
      'Longest pause before the first retry; it doubles for each of the next six',
    ).needs('retries'),
    outstandingAccesses: whole(1, 1, 256, 'HBM accesses that a commit may have in flight').needs('fpga'),
    hbmPort: choice(
      ['reordering', 'plain', 'ideal'],
      'Overlapped accesses start 10 ns, 116 ns or any time apart',
    ).needs('fpga', 'overlap'),
    burstLoad: flag('Whether the loader reads 512-bit bursts').needs('fpga'),
    machines: optional('paper', path('Your own statecharts. Only a flag loads them, never a config file')),
  },
  Network: {
    keysPerPartition: optional(
      'auto',
      orWord(
        'off',
        whole(
          1,
          1,
          Number.MAX_SAFE_INTEGER,
          'Consecutive keys that stay on one node; auto is a warehouse, and off is a hash',
          DECIMAL_UNITS,
        ),
      ),
    )
      .needs('partitions')
      .follows('workload'),
    network: choice(['rdma', 'cxl'], 'The interconnect, which gives the next six settings their defaults').needs(
      'nodes',
    ),
    networkLatencyNs: optional('auto', real(0, 0, 1e6, 'The latency from port to port, one way', NANOSECONDS))
      .needs('nodes')
      .follows('network'),
    networkGbps: optional('auto', real(0, 0.01, 100_000, 'The rate of a port, each way', { gbps: 1 }))
      .needs('nodes')
      .follows('network'),
    batchMessages: optional('auto', whole(0, 1, 4096, 'Messages at which a batch is sent'))
      .needs('nodes')
      .follows('network'),
    batchCycles: optional('auto', whole(0, 0, 2 ** 20, 'Cycles after which a batch is sent though it is not full'))
      .needs('nodes', 'batches')
      .follows('network'),
    packetOverheadBytes: optional('auto', whole(0, 0, 65536, 'Bytes added to each packet'))
      .needs('nodes')
      .follows('network'),
    flitOverheadBytes: optional('auto', whole(0, 0, 65536, 'Bytes added for each 64 bytes of a packet, rounded up'))
      .needs('nodes')
      .follows('network'),
    messageBytes: whole(8, 1, 65536, 'Bytes of a message without its data').needs('nodes'),
    dataItemBytes: whole(64, 0, 65536, 'Bytes of one data item').needs('fpga', 'nodes'),
    networkCredits: whole(
      1024,
      1,
      65536,
      'Requests, and as many responses, that a node buffers for each other node',
    ).needs('nodes'),
    commitProtocol: choice(['two-phase', 'one-phase'], 'How a transaction commits that writes on several nodes').needs(
      'fpga',
      'nodes',
    ),
    prepareSlots: whole(64, 1, 2 ** 17, 'Prepared transactions that a node can hold; beyond them it votes no').needs(
      'fpga',
      'nodes',
      'twoPhases',
    ),
  },
  Platform: {
    platform: choice(['fpga', 'cpu'], "The accelerator, or the paper's baseline of clients and lock servers"),
    cpuModel: whole(
      2,
      1,
      2,
      'On `cpu`: 1 is the baseline of 0.2, with its costs and with servers that never wait to signal',
    )
      .needs('cpu')
      .savedWithout(1),
    cpuTableLatencyNs: real(
      100,
      0,
      100_000,
      'On `cpu`: a server looks up one Get, or releases one lock',
      NANOSECONDS,
    ).needs('cpu'),
    cpuMessageNs: real(280, 0, 100_000, 'On `cpu`: a message is on its way, without the network', NANOSECONDS).needs(
      'cpu',
    ),
    cpuSendNs: real(192, 0, 100_000, 'On `cpu`: a client or a server sends one message', NANOSECONDS)
      .needs('cpu')
      .follows('cpuModel'),
    cpuDataNs: real(136, 0, 100_000, 'On `cpu`: one read or write of data, without the network', NANOSECONDS)
      .needs('cpu')
      .follows('cpuModel'),
    cpuSignalNs: real(10_928, 0, 100_000, 'On `cpu`: a server votes, or acknowledges an end', NANOSECONDS)
      .needs('cpu')
      .follows('cpuModel'),
    cpuBeginNs: real(2408, 0, 100_000, 'On `cpu`: a client begins a transaction', NANOSECONDS)
      .needs('cpu')
      .follows('cpuModel'),
    cpuSendDelayNs: real(0, 0, 2e6, 'On `cpu`: an added delay before each message to another node', NANOSECONDS)
      .needs('cpu', 'nodes')
      .anyway(0, 'nodes'),
    cpuTimeoutMs: real(100, 0, 100, 'On `cpu`: the longest wait of one Get, instead of timeoutCycles', { ms: 1 }).needs(
      'cpu',
      'waiting',
    ),
  },
  Workload: {
    workload: choice(['tpcc', 'ycsb'], 'Built-in workload').needs('namedWorkload', 'noTrace'),
    trace: paths('Trace files or folders, used instead of the built-in workload').needs('namedWorkload'),
    columns: optional(
      'off',
      assignments(
        parseColumns,
        'like txn=A,key=B+C,mode=D, with type= and event= if wanted, by name or by number from 1',
        'Trace: the columns to read, where they are not recognised',
      ),
    ).needs('namedWorkload'),
    modes: optional(
      'off',
      assignments(
        parseModes,
        'like U=X,7=S,Sch-S=skip, each word once, as NL, IS, IX, S, SIX, X, skip, acquire, release or commit',
        "Trace: what a file's own mode and event words mean",
      ),
    ).needs('namedWorkload'),
    repeatedIds: choice(
      ['auto', 'same', 'new'],
      'Trace: whether an id that comes again is the same transaction or a new one',
    ).needs('namedWorkload'),
    txns: optional(
      'auto',
      whole(0, 1, 1e9, 'Transactions for each agent; auto is 400, or a whole trace', DECIMAL_UNITS),
    ),
    arrivalRate: optional(
      'off',
      real(
        0,
        0.01,
        1e12,
        'Transactions a second offered to the whole system; off keeps every agent busy',
        DECIMAL_UNITS,
      ),
    ),
    thinkNs: real(0, 0, 1e9, 'With `acquire=interactive`: from a grant to the next request', NANOSECONDS)
      .needs('interactive')
      .savedWithout(0),
    seed: whole(1, 0, LARGEST_SEED, 'Seed of the built-in workload and of the arrivals', {}).needs('randomness'),
    warehouses: whole(
      64,
      1,
      8192,
      'TPC-C: warehouses of the whole system, by default 64 for each node. On `cpu`, also the partitions of other workloads',
    )
      .needs('warehouses')
      .follows('nodes'),
    isolation: choice(
      ['serializable', 'repeatable-read', 'read-committed'],
      'TPC-C: the level at which InnoDB would have taken the locks',
    )
      .needs('tpcc')
      .savedWithout('serializable'),
    tpccModel: whole(2, 1, 2, 'TPC-C: 2 numbers its keys as the recorded traces do; 1 is the generator of 0.1 and 0.2')
      .needs('tpcc')
      .savedWithout(1),
    ycsbKeys: whole(1_000_000, 1, 1e9, 'YCSB: keys', DECIMAL_UNITS).needs('ycsb'),
    ycsbLocksPerTxn: whole(16, 1, 16383, 'YCSB: distinct keys that a transaction locks').needs('ycsb'),
    ycsbWriteShare: real(0.5, 0, 1, 'YCSB: share of locks that are exclusive', { '%': 0.01 }).needs('ycsb'),
    ycsbUpgradeShare: real(0, 0, 1, 'YCSB: share of exclusive locks that are first taken as shared', { '%': 0.01 })
      .needs('ycsb', 'writes')
      .savedWithout(0),
    ycsbSkew: real(0.6, 0, 3, 'YCSB: Zipf exponent; 0 is uniform').needs('ycsb'),
  },
};

type Groups = typeof SETTING_GROUPS;
type Declared = Groups['Design'] &
  Groups['Timing'] &
  Groups['Variants'] &
  Groups['Network'] &
  Groups['Platform'] &
  Groups['Workload'];

export const SETTINGS: Declared = Object.assign({}, ...Object.values(SETTING_GROUPS));

export type SettingName = keyof Declared;
export type Settings = { readonly [K in SettingName]: Declared[K] extends Setting<infer T> ? T : never };

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

/** The settings that say how a trace is read. */
export const TRACE_OPTIONS = ['columns', 'modes', 'repeatedIds'] as const;
export type TraceOptions = Partial<Pick<Settings, (typeof TRACE_OPTIONS)[number]>>;
