import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { diagnose, emulate, hardwareCost, workloadByAgent } from '../../src/index.js';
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
