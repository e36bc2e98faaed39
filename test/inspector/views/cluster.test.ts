import fc from 'fast-check';
import { expect, it } from 'vitest';
import { emulate } from '../../../src/emulation/emulate.js';
import { CLUSTER, inspectionOf, runOf } from '../runs.js';

/** Long batches, and a slow wire with jitter, so that much is on its way at any moment. */
const BUSY = {
  ...CLUSTER,
  ycsbKeys: 600,
  tableEntries: 256,
  timeoutCycles: 2000,
  batchCycles: 60,
  batchMessages: 3,
  networkLatencyNs: 900,
  jitter: 1,
};

async function plainRun(input) {
  const events = [];
  const observer = { kinds: ['packet', 'twoPhase', 'transition', 'log'], next: (event) => events.push(event) };
  const { result } = await emulate(input, { engine: 'compiled', threads: 1, observers: [observer] });
  return { result, of: (kind) => events.filter((event) => event.kind === kind) };
}

it('has the packets, batches and prepared transactions of a plain run, whether it jumps or steps to a cycle', async () => {
  const { result, of } = await plainRun(BUSY);
  const inspection = inspectionOf(await runOf(BUSY));
  const seen = { packets: 0, batches: 0, prepared: 0 };
  const cycles = fc.sample(fc.noBias(fc.integer({ min: 40, max: result.cycles })), { seed: 3, numRuns: 12 });
  for (const cycle of cycles.flatMap((cycle) => [cycle, cycle - 40])) {
    const node = cycle % 3;
    const { cluster, actors } = await inspection.frame({ cycle }, { node });
    const sent = of('packet').flatMap((event) => (event.cycle <= cycle ? event.packet : []));
    const text = ({ from, to, bytes, arrivesAt }) => `${from} ${to} ${bytes} ${arrivesAt}`;
    expect(cluster.packets.map(text).sort()).toEqual(
      sent
        .filter((it) => it.arrivesAt > cycle)
        .map(text)
        .sort(),
    );
    expect(Object.keys(actors).every((name) => name.startsWith(`N${node}.`))).toBe(true);

    const count = (unit, arrow) =>
      of('transition').filter(
        (it) => it.cycle <= cycle && it.actor === `N${node}.net.${unit}` && arrow.test(it.transition),
      ).length;
    const left = sent.filter(({ from }) => from === node).flatMap(({ messages }) => messages).length;
    expect(cluster.batches.reduce((sum, { size }) => sum + size, 0)).toBe(count('packetSender', /^addToBatch/) - left);
    const dropped = count('remoteAgent', /^writePrepared.tick.1/);
    expect(cluster.prepared.length).toBeLessThanOrEqual(count('remoteAgent', /^waitMessage.request.1/) - dropped);
    for (const part of Object.keys(seen)) seen[part] += cluster[part].length;
    expect(cluster).toEqual((await inspectionOf(inspection.run, 'compiled').frame({ cycle }, { node })).cluster);
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});

it('tells of every message between the nodes of the baseline, and of its timeouts', async () => {
  const input = { ...CLUSTER, platform: 'cpu', cpuTimeoutMs: 0.02 };
  const { result } = await plainRun(input);
  const inspection = inspectionOf(await runOf(input), 'compiled');
  const { bars } = await inspection.timeline(0, { from: 0, to: result.cycles });
  const exchanges = (await Promise.all(bars.map(({ txn }) => inspection.report(txn)))).flatMap((it) => it.exchanges);
  expect(exchanges.filter(({ trip }) => trip)).toHaveLength(result.network.messages);
  expect(exchanges.filter(({ timedOut }) => timedOut)).toHaveLength(result.txns.timedOut);
  expect(result.txns.timedOut).toBeGreaterThan(0);
});

it('tells of every message between nodes, with its trip, and of every log write and vote of no', async () => {
  const { result, of } = await plainRun(BUSY);
  const inspection = inspectionOf(await runOf(BUSY), 'compiled');
  const { bars } = await inspection.timeline(0, { from: 0, to: result.cycles });
  const reports = await Promise.all(bars.map(({ txn }) => inspection.report(txn)));
  const exchanges = reports.flatMap((report) => report.exchanges);
  const travelled = exchanges.filter(({ trip }) => trip);
  expect(travelled).toHaveLength(result.network.messages);
  expect(travelled.filter(({ from, to, trip }) => !(from <= trip.leftAt && trip.arrivedAt <= to))).toEqual([]);
  expect(exchanges.filter(({ kind }) => kind === 'log')).toHaveLength(of('log').length);
  const noVotes = of('twoPhase').filter(({ step, message }) => step === 'sent' && message.kind === 'no');
  expect(reports.flatMap((report) => report.noVotes)).toHaveLength(noVotes.length);
  expect(noVotes.length).toBeGreaterThan(0);

  const ofNode = await inspection.timeline(0, { from: 0, to: result.cycles }, { node: 1 });
  expect([...new Set(ofNode.bars.map(({ txn }) => txn.agent))].sort()).toEqual([2, 3]);
  await expect(inspection.frame({ cycle: 0 }, { node: 3 })).rejects.toThrow('no node 3');
});
