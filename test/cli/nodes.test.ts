import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { settingsFrom } from '../../src/cli/shared/settings-from-flags.js';
import { diagnose, emulate, hardwareCost, sweep, workloadByAgent } from '../../src/index.js';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

let folder = '';
beforeEach(() => {
  folder = folderWith();
});
const at = (name) => join(folder, name);
const run = (flags, ...more) => lockloom(['run', '--engine', 'compiled', ...flags.split(' '), ...more]);
const SMALL = '2N-1C2L-1A4T --txns 30';

describe('lockloom run on several nodes', () => {
  it('reports the network within 80 columns, and writes every file', async () => {
    const files = ['history', 'timeline', 'vcd'].flatMap((flag) => [`--${flag}`, at(flag)]);
    const { status, stdout } = await run(`${SMALL} --workload ycsb --check --to 3000`, ...files);
    expect(status).toBe(0);
    expect(stdout).toMatch(/of\s+locks\s+remote.*hash.*rdma.*wire.*votes.*port\s+of\s+node/s);
    expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
    const history = readFileSync(at('history'), 'utf8').trim().split('\n').map(JSON.parse);
    expect([0, 1].map((n) => history.filter(({ node, agent }) => node === n && agent === n).length)).toEqual([30, 30]);
    const { traceEvents } = JSON.parse(readFileSync(at('timeline'), 'utf8'));
    const names = traceEvents.filter(({ ph }) => ph === 'M').map(({ args }) => args.name);
    expect(names).toEqual(expect.arrayContaining(['Network N1.net', 'Transaction Agent N1.A0', 'N0.net.remoteAgent']));
    expect(readFileSync(at('vcd'), 'utf8')).toMatch(/module N1 .*module net .*module packetSender/s);
  });

  it('repeats a saved run, and lets a flag change its network', async () => {
    const json = async (...args) => JSON.parse((await run(...args, '--json', '--no-diagnosis')).stdout);
    const saved = await json(SMALL);
    writeFileSync(at('saved.json'), JSON.stringify(saved));
    expect((await json('--config', at('saved.json'))).result).toEqual(saved.result);
    const { config } = await json('--workload ycsb --set network=cxl --config', at('saved.json'));
    expect(config).toMatchObject({ networkLatencyNs: 200, batchCycles: 4, keysPerPartition: 'off' });
    const warnings = [];
    await emulate({ ...saved.config, network: 'cxl', txns: 1 }, { onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([expect.stringContaining('network=cxl has no effect')]);
  });

  it.each([
    [['platform=cpu'], ['network=cxl']],
    [['platform=cpu'], ['platform=fpga']],
    [[], ['nodes=4']],
    [['nodes=1'], ['nodes=4']],
    [['warehouses=6'], ['nodes=4']],
    [['networkLatencyNs=900'], ['network=cxl']],
    [['trace=DIR/noted'], ['trace=DIR/plain.csv']],
    [['trace=DIR/plain.csv'], ['trace=DIR/noted']],
    [['trace=DIR/noted', 'keysPerPartition=7'], ['trace=DIR/plain.csv']],
  ])('takes what was saved with %j under %j as if all had been given afresh', async (first, change) => {
    mkdirSync(at('noted'));
    writeFileSync(at('noted/max-locks-per-wh.meta'), '100\n');
    for (const name of ['noted/h.csv', 'plain.csv']) writeFileSync(at(name), 'txn,lock,mode\n1,5,X\n');
    const flags = (...set) => ({ set: set.map((text) => text.replace('DIR', folder)) });
    writeFileSync(at('saved.json'), JSON.stringify(await settingsFrom('2N-1C1L-1A1T', flags(...first))));
    expect(await settingsFrom(undefined, { config: at('saved.json'), ...flags(...change) })).toEqual(
      await settingsFrom('2N-1C1L-1A1T', flags(...first, ...change)),
    );
  });

  it("says on a sweep's page which networks are assumed", async () => {
    await sweep(
      { design: '1C1L-1A1T', txns: 1 },
      { vary: { nodes: [1, 2], network: ['rdma', 'cxl'] }, threads: 1, out: at('out') },
    );
    expect(readFileSync(at('out/report.html'), 'utf8')).toMatch(/assumed.*rdma, 2,500 ns.*; cxl, 200 ns and 144/);
  });

  it("warns a program that changes only the network of the baseline's config", async () => {
    const { config } = await emulate({ design: '2N-1C1L-1A1T', platform: 'cpu', txns: 1 });
    const warnings = [];
    await emulate({ ...config, network: 'cxl' }, { onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([expect.stringContaining('network=cxl has no effect')]);
  });

  it('says where it raises the latency, and gives no time for votes that are never taken', async () => {
    const { stdout } = await run(`${SMALL} --no-diagnosis --set networkLatencyNs=0 --set commitProtocol=one-phase`);
    expect(stdout).toContain('0 ns (raised to 2 cycles)');
    expect(stdout).not.toContain('vote');
  });

  it("runs each file of a trace on its node, and places keys by the folder's partition size", async () => {
    mkdirSync(at('trace'));
    writeFileSync(at('trace/max-locks-per-wh.meta'), '100\n');
    for (const n of [0, 1])
      writeFileSync(at(`trace/h${n}.csv`), `txn,lock,mode\n1,${100 * n},X\n2,${100 * n + 99},X\n`);
    const { result } = JSON.parse((await run('2N-1A1T --json --trace', at('trace'))).stdout);
    expect([result.txns.committed, result.network.messages]).toEqual([4, 0]);
  });

  it('says where threads will not pay, or cannot be used', async () => {
    const { stderr } = await run(`${SMALL} --threads 3 --no-diagnosis`);
    expect(stderr.replace(/\s+/g, ' ')).toMatch(/Using 2 threads, not 3.*likely to be slower than one/);
  });
});

describe('the diagnosis', () => {
  const txn = (...keys) => ({ id: keys.join('-'), locks: keys.map((key) => ({ key, mode: 'X' })) });
  const settings = { design: '2N-1C1L-1A1T', keysPerPartition: 1 };

  it('tells a deadlock across nodes from one within a node', async () => {
    const across = await diagnose(settings, { workload: workloadByAgent([[txn(0, 1)], [txn(1, 0)]]) });
    const within = await diagnose(
      { ...settings, txnAgents: 2 },
      { workload: workloadByAgent([[], [], [txn(1, 3)], [txn(3, 1)]]) },
    );
    expect(
      [across, within].map(({ diagnosis }) => [diagnosis.timeouts.deadlock, diagnosis.acrossNodes.deadlocks]),
    ).toEqual([
      [2, 2],
      [2, 0],
    ]);
    expect(within.diagnosis.problems.map(({ kind }) => kind)).toEqual(['emptyNodes']);
  });

  const YCSB = { workload: 'ycsb', ycsbSkew: 0, ycsbKeys: 2000, ycsbLocksPerTxn: 2, txns: 20 };
  it.each([
    [{ design: '2N-1C2L-1A4T', keysPerPartition: 1 }, /only 50% of its entries and 50% of its Lock Agents/],
    [{ design: '4N-1C1L-1A8T', keysPerPartition: 8, tableEntries: 64 }, /only 25% of its entries$/],
    [{ design: '2N-1C2L-1A4T', keysPerPartition: 1, mapping: 'hash' }, /^$/],
    [{ design: '3N-1C2L-1A4T', keysPerPartition: 8, tableEntries: 64 }, /^$/],
    [{ design: '2N-1C2L-1A1T', keysPerPartition: 1000, platform: 'cpu' }, /2 of the 4 servers.* 128 partitions/],
    [{ design: '2N-1C2L-1A1T', keysPerPartition: 1000, platform: 'cpu', warehouses: 2 }, /^$/],
  ])('says whether the placement of %j leaves hardware unused', async (change, text) => {
    const { diagnosis } = await diagnose({ ...YCSB, ...change });
    expect(diagnosis.problems.map((problem) => problem.text).join()).toMatch(text);
  });

  it('says why transactions run away from their keys where files are fewer than nodes', async () => {
    writeFileSync(at('one.csv'), 'txn,lock,mode\n1,100,X\n2,0,X\n');
    const kinds = async (keysPerPartition) =>
      (await diagnose({ ...settings, trace: at('one.csv'), keysPerPartition })).diagnosis.problems.map(
        ({ kind }) => kind,
      );
    expect(await kinds(100)).toEqual(['awayFromHome']);
    expect(await kinds('off')).not.toContain('awayFromHome');
  });

  it('advises credits, not a longer timer, where their lack makes the timers run out', async () => {
    const { result, diagnosis } = await diagnose({
      design: '3N-1C2L-2A4T',
      workload: 'ycsb',
      txns: 10,
      networkCredits: 1,
    });
    expect([result.abortRate, diagnosis.advice.set]).toEqual([1, { networkCredits: 1024 }]);
  });

  it.each([
    [{ prepareSlots: 1 }, 'prepareSlots', undefined],
    [{ networkGbps: 1, batchMessages: 1, timeoutCycles: 1e6 }, 'batchMessages', 'networkPort'],
    [{ slots: 1, networkLatencyNs: 10_000 }, 'slots', 'networkLatency'],
    [{ networkLatencyNs: 100_000 }, 'timeoutCycles', undefined],
  ])('for %j finds that %s helps', async (change, advised, limit) => {
    const { result, diagnosis } = await diagnose({
      design: '2N-1C2L-1A8T',
      workload: 'ycsb',
      ycsbSkew: 0,
      txns: 60,
      ...change,
    });
    const helped = diagnosis.considered.filter(({ outcome }) => outcome === 'helped');
    expect(helped.flatMap(({ set }) => Object.keys(set))).toContain(advised);
    if (limit) expect(result.bottleneck.kind).toBe(limit);
  });
});

it("counts the network's port, the Remote Agent's channel and wider owner counts in a node's cost", () => {
  const [one, eight] = ['1N', '8N'].map((design) => hardwareCost({ design }));
  expect([eight.crossbarSize, eight.axiChannels, eight.reorderingBlocks]).toEqual([48 + 16, 9, 1]);
  expect(eight.lockTableBits - one.lockTableBits).toBe(16 * 65536 * 3);
});
