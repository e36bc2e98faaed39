import * as rx from 'rxjs';
import { describe, expect, it } from 'vitest';
import { machinesLines } from '../../src/emulation/report/check.js';
import { emulate, RunError, workloadByAgent } from '../../src/index.js';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

const on = (name, operatorFor) => ({ links: (link) => (link.name === name ? operatorFor(link) : undefined) });
const BUSY = { design: '2C2L-2A4T', workload: 'ycsb', txns: 6, queueDepth: 3 };
const CLUSTER = { ...BUSY, nodes: 2, txns: 4 };

async function watched(settings, machines) {
  const events = [];
  const observer = { kinds: ['queue', 'packet', 'receive'], next: (event) => events.push(JSON.stringify(event)) };
  return { result: (await emulate(settings, { machines, observers: [observer] })).result, events };
}

describe('an operator that does nothing', () => {
  it.each([BUSY, { ...CLUSTER, jitter: 1 }, { ...CLUSTER, platform: 'cpu' }])(
    'changes nothing in %j',
    async (settings) => {
      const plain = await watched(settings);
      expect(await watched(settings, { links: () => rx.map((it) => ({ ...it })) })).toEqual(plain);
      const atOnce = { links: ({ scheduler }) => rx.delay(0, scheduler) };
      expect((await emulate(settings, { machines: atOnce })).result).toEqual(plain.result);
    },
  );
});

describe('a delay of n cycles on one link', () => {
  async function latency(settings, keys, machines) {
    const workload = workloadByAgent([[{ id: 'lone', locks: keys.map((key) => ({ key, mode: 'X' })) }]]);
    return (await emulate({ design: '2C1L-1A1T', ...settings }, { workload, machines, onWarning() {} })).result.cycles;
  }
  const TWO = { nodes: 2, keysPerPartition: 1 };

  it.each([
    ['A0>C0', 'the Get and the Release', {}, [0], 2],
    ['C0>A0', 'the Granted and the Released', {}, [0], 2],
    ['A0>C1', 'nothing', {}, [0], 0],
    ['N0>N1', 'the Get, and the Release with the data', TWO, [1], 2],
    ['N1>N0', 'the Granted, the vote and the Released', TWO, [0, 1], 3],
  ])('on %s holds up %s of a lone transaction', async (name, _, settings, keys, crossings) => {
    const plain = await latency(settings, keys);
    for (const n of [1, 7, 500]) {
      const machines = on(name, ({ scheduler }) => rx.delay(n, scheduler));
      expect(await latency(settings, keys, machines)).toBe(plain + crossings * n);
    }
  });

  it('on every link is as good as a longer link, and shows in the time on the wire', async () => {
    const machines = { links: ({ network, scheduler }) => (network ? rx.delay(125, scheduler) : undefined) };
    const longer = await emulate({ ...CLUSTER, networkLatencyNs: 3000 });
    const { result } = await emulate({ ...CLUSTER, networkLatencyNs: 2000 }, { machines });
    expect(result.digest).toBe(longer.result.digest);
    expect(result.network.messageCycles).toEqual(longer.result.network.messageCycles);
  });
});

describe('links', () => {
  it('is called once for each link', async () => {
    const seen = [];
    const links = ({ name, network }) => void seen.push(`${name}${network ? '!' : ''}`);
    const warnings = [];
    await emulate(
      { design: '2N-1C1L-1A1T', txns: 1 },
      { machines: { links }, onWarning: (text) => warnings.push(text) },
    );
    const within = ['A0>C0', 'A0>net', 'C0>A0', 'C0>net', 'net>A0', 'net>C0'];
    expect(seen.sort()).toEqual(
      ['N0', 'N1'].flatMap((node, n) => [...within.map((it) => `${node}.${it}`), `${node}>N${1 - n}!`]),
    );
    expect(warnings).toEqual([expect.stringMatching(/no effect.*N0\.A0>C0 and N0>N1/)]);
  });

  it('is reported with the links that got an operator, so that a misspelt name shows', async () => {
    const report = async (settings, isChosen) => {
      const links = ({ name }) => isChosen(name) && rx.identity;
      const { machines } = await emulate({ ...settings, txns: 1 }, { machines: { links } });
      return machinesLines(machines).join(' ').replace(/\s+/g, ' ');
    };
    const chosen = ['C0>A1', 'A0->C0', 'A0>C1'];
    expect(await report(BUSY, (name) => chosen.includes(name))).toContain('operators on A0>C1, C0>A1;');
    expect(await report(CLUSTER, () => true)).toContain(' and 26 more;');
  });

  it('may keep a timer running for ever', async () => {
    const everyTen = ({ scheduler }) => rx.pipe(rx.bufferTime(10, scheduler), rx.mergeAll());
    const arrivals = [];
    const next = ({ queue, change, cycle }) => queue === 'A0>C0' && change === 1 && arrivals.push(cycle % 10);
    const { check } = await emulate(BUSY, { machines: on('A0>C0', everyTen), observers: [{ kinds: ['queue'], next }] });
    expect(check.ok).toBe(true);
    expect(new Set(arrivals)).toEqual(new Set([0]));
  });

  it('gives one result on both engines and any number of threads, from a module with no rxjs beside it', async () => {
    const folder = folderWith({
      'links.ts': `import { concatMap, of } from 'rxjs';
        import { delay } from 'rxjs/operators';
        export default { links: (link) => concatMap((it) => of(it).pipe(delay(Math.floor(link.random() * 9), link.scheduler))) };`,
    });
    const machines = `${folder}/links.ts`;
    for (const settings of [BUSY, CLUSTER]) {
      const one = await emulate(settings, { machines, engine: 'xstate', threads: 1 });
      expect(one.machines.names).toEqual(['links']);
      expect(one.result.digest).not.toBe((await emulate(settings)).result.digest);
      const two = await emulate(settings, { machines, threads: 2, onWarning() {} });
      expect([two.result, two.machines]).toEqual([one.result, one.machines]);
    }
  });
});

describe.each([
  ['A1>C0', BUSY],
  ['N0>N1', CLUSTER],
])('a run ends, with an error that names %s,', (name, settings) => {
  const fail = () => {
    throw new Error('Oh no.');
  };
  const later = (s, cycles) => (source) => rx.merge(source, source.pipe(rx.delay(cycles, s)));
  it.each([
    [
      'reorders',
      ({ scheduler }) => rx.delayWhen((_, n) => rx.timer(n === 1 ? 5000 : 0, scheduler)),
      'reordered or dropped',
    ],
    ['drops one', () => rx.filter((_, n) => n !== 1), 'reordered or dropped'],
    ['drops all', () => rx.ignoreElements(), 'never passed on'],
    ['completes', () => rx.take(2), 'its stream has completed'],
    ['waits for more than comes', () => rx.pipe(rx.bufferCount(1e6), rx.mergeAll()), 'waits for a further'],
    ['emits its buffers', () => rx.bufferCount(1), 'mergeAll()'],
    ['emits its timer', ({ scheduler }) => rx.concatMap(() => rx.timer(5, scheduler)), 'has emitted 0'],
    ['delays by a text', ({ scheduler }) => rx.delay('5', scheduler), 'not the text "5"'],
    [
      'drops while a timer runs',
      ({ scheduler }) =>
        () =>
          rx.interval(1000, scheduler).pipe(rx.ignoreElements()),
      'dropped',
    ],
    ['duplicates', () => rx.concatMap((it) => [it, it]), 'duplicated'],
    ['duplicates without end', () => rx.expand((it) => rx.of(it)), 'duplicated'],
    ['duplicates after the run', ({ scheduler }) => later(scheduler, 1e9), 'duplicated'],
    ['changes something', () => rx.map((it) => ({ ...it, more: 1 })), 'changed'],
    ['writes to something', () => rx.tap((it) => Object.assign(it, { arrivesAt: 0 })), 'read only'],
    ['throws', () => rx.tap(fail), 'Oh no.'],
    ['throws in a subscriber', () => (source) => new rx.Observable(() => source.subscribe(fail)), 'Oh no.'],
    ['throws as it is made', fail, 'Oh no.'],
    ['is no operator', () => rx.of(1), 'must return an RxJS operator'],
    ['delays by a fraction', ({ scheduler }) => rx.delay(1.5, scheduler), 'whole number of cycles'],
    ['forgets the scheduler', () => rx.delay(5), 'wall clock'],
    [
      'hides that it forgot',
      () =>
        rx.concatMap((it) =>
          rx.of(it).pipe(
            rx.delay(5),
            rx.catchError(() => [it]),
          ),
        ),
      'wall clock',
    ],
    ['reads the time', () => rx.tap(() => new Date()), 'wall clock'],
    ['waits for a promise', () => rx.concatMap(async (it) => it), 'promise'],
    ['calls Math.random', () => rx.tap(() => Math.random()), 'link.random()'],
  ])('if its operator %s', async (_, operatorFor, cause) => {
    const { setTimeout, Date: date } = globalThis;
    const error = await emulate(settings, { machines: on(name, operatorFor) }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toContain(`the link ${name} `);
    expect(error.message).toContain(cause);
    expect([globalThis.setTimeout, globalThis.Date]).toEqual([setTimeout, date]);
  });
});

it('the command ends with status 1 when an operator in a worker thread drops all', async () => {
  const folder = folderWith({
    'drop.mjs':
      "import { ignoreElements } from 'rxjs'; export default { links: (l) => l.name === 'C1>A0' && ignoreElements() };",
  });
  const { status, stderr } = await lockloom(
    `run --txns 2 --engine compiled --threads 2 --machines ${folder}/drop.mjs`.split(' '),
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/link\sC1>A0\snever/)]);
});
