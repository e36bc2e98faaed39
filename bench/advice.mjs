// Follows the advice on random settings and traces at full length, and counts how often it helps:
// node bench/advice.mjs [CASES] [SEED]
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { diagnose, emulate, hardwareCost } from '../dist/index.js';

const [cases = 100, seed = 1] = process.argv.slice(2).map(Number);
const oneOf = fc.constantFrom;
const rarely = (usual, ...others) => oneOf(usual, usual, usual, usual, ...others);

const design = {
  design: oneOf(
    '1C1L-1A2T',
    '1C1L-4A8T',
    '2C2L-2A2T',
    '2C2L-4A8T',
    '4C4L-4A8T',
    '4C4L-8A4T',
    '2C2L-4A1T',
    '2C4L-3A16T',
  ),
  tableEntries: rarely(65536, 256, 4096),
  mapping: oneOf('hash', 'modulo'),
  waitQueueEntries: rarely(4096, 2),
  timeoutCycles: rarely(8192, 8, 1024),
  policy: rarely('wait', 'no-wait', 'wait-die'),
  queueOrder: rarely('bypass', 'fair'),
  retries: rarely(0, 4, 30),
  backoffCycles: rarely(512, 2),
  outstandingAccesses: rarely(1, 8),
  hbmPort: rarely('reordering', 'plain'),
  burstLoad: rarely(false, true),
  arrivalRate: oneOf(...Array(10).fill(null), 100_000, 2_000_000),
  platform: oneOf(...Array(9).fill('fpga'), 'cpu'),
  seed: fc.integer({ min: 1, max: 1e6 }),
};

const cluster = fc.record({
  nodes: oneOf(2, 3),
  network: oneOf('rdma', 'rdma', 'cxl'),
  networkLatencyNs: rarely(null, 10_000, 60_000),
  networkGbps: rarely(null, 2),
  batchMessages: rarely(null, 1),
  networkCredits: rarely(1024, 4),
  prepareSlots: rarely(64, 1),
  keysPerPartition: rarely(null, 1024),
});

const builtIn = fc.record({
  workload: oneOf('tpcc', 'ycsb'),
  txns: oneOf(150, 400, 1000),
  warehouses: rarely(64, 4, 16),
  ycsbSkew: oneOf(0, 0.6, 0.8, 1),
  ycsbLocksPerTxn: oneOf(4, 16, 32),
  ycsbWriteShare: oneOf(0.05, 0.5),
});

const traceShape = fc.record({
  txns: oneOf(1500, 5000, 12_000),
  files: oneOf(1, 1, 3, 4, 8),
  /** How many times as long the first file is as each of the others. */
  firstFile: rarely(1, 4, 20),
  locks: oneOf(2, 6, 12),
  /** Every n-th transaction has 12 times the locks. */
  largeEvery: oneOf(Infinity, Infinity, 4, 7, 24),
  keys: oneOf(500, 20_000, 1e6),
  stride: rarely(1, 4096),
  writeShare: oneOf(0.1, 0.5, 1),
  /** A key that all lock, and that this share of them writes. */
  hotWrites: rarely(null, 0.02, 1),
  /** The second half has a tenth of the keys, which a trial on the start does not see. */
  heatsUp: rarely(false, true),
});

const starts = fc.record({ settings: fc.record(design), builtIn, shape: fc.option(traceShape, { freq: 2 }) });

/** Every fourth case has several nodes, and a third of the transactions for each agent. */
function drawCases() {
  const draw = (from) => fc.sample(from, { numRuns: cases, seed, unbiased: true });
  const clusters = draw(cluster);
  return draw(starts).map(({ settings, builtIn, shape }, n) =>
    n % 4 < 3
      ? { settings, builtIn, shape }
      : {
          settings: { ...settings, ...clusters[n] },
          builtIn: { ...builtIn, txns: Math.ceil(builtIn.txns / 3) },
          shape,
        },
  );
}

function writeTrace(folder, shape, from) {
  const { txns, files, firstFile, locks, largeEvery, keys, stride, writeShare, hotWrites, heatsUp } = shape;
  let state = from;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  mkdirSync(folder);
  for (let file = 0; file < files; file++) {
    const count = Math.ceil((txns * (file === 0 ? firstFile : 1)) / (firstFile + files - 1));
    const rows = ['txn,key,mode'];
    for (let txn = 1; txn <= count; txn++) {
      if (hotWrites !== null) rows.push(`${txn},0,${random() < hotWrites ? 'X' : 'S'}`);
      const range = heatsUp && txn > count / 2 ? keys / 10 : keys;
      for (let lock = txn % largeEvery === 0 ? 12 * locks : locks; lock > 0; lock--) {
        rows.push(`${txn},${stride * Math.ceil(random() * range)},${random() < writeShare ? 'X' : 'S'}`);
      }
    }
    writeFileSync(join(folder, `${file}.csv`), `${rows.join('\n')}\n`);
  }
  return { trace: folder };
}

/** At least a tenth fewer aborts, or 2% more throughput. */
const helped = (improves, before, after) =>
  improves === 'abortRate'
    ? after.abortRate <= 0.9 * before.abortRate
    : after.overallTxnPerSecond >= 1.02 * before.overallTxnPerSecond;

/** What came of one piece of advice, as the names of the columns to count it in. */
async function outcomesOf(start, result, { set, improves, effect, text }) {
  const after = (await emulate({ ...start, ...set })).result;
  const speedUp = after.overallTxnPerSecond / result.overallTxnPerSecond;
  speedUps.push(speedUp);
  const promised = effect.overallTxnPerSecond.after / effect.overallTxnPerSecond.before;
  const faults = {
    'did not help': !helped(improves, result, after),
    'lost over 5% unsaid': speedUp < 0.95 && !/less throughput|lose some throughput/.test(text),
    'lost over 5% unmeasured': speedUp < 0.95 && !text.includes('less throughput'),
    'lost 5 points more than said': speedUp < 0.95 && speedUp < promised - 0.05,
    'does not fit': start.platform === 'fpga' && !hardwareCost({ ...start, ...set }).fits,
  };
  const found = Object.keys(faults).filter((name) => faults[name]);
  const really = `${speedUp.toFixed(2)}×, aborts ${result.abortRate.toFixed(3)} → ${after.abortRate.toFixed(3)}`;
  if (found.length > 0) console.error(`${found.join(', ')}: ${text} At full length: ${really}.`);
  return ['advised', ...(faults['did not help'] ? [] : ['helped']), ...found];
}

const scratch = mkdtempSync(join(tmpdir(), 'lockloom-advice-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const tally = {};
/** By the settings that a change sets. `alone`: no other change helped in its trial. */
const changes = {};
const speedUps = [];
for (const [n, { settings, builtIn, shape }] of drawCases().entries()) {
  const start = { ...settings, ...(shape ? writeTrace(join(scratch, `${n}`), shape, settings.seed) : builtIn) };
  const { result, diagnosis } = await diagnose(start);
  const { advice } = diagnosis;
  const outcomes = advice ? await outcomesOf(start, result, advice) : [];
  if (outcomes.length > 2 || outcomes.includes('did not help'))
    console.error(`  ${JSON.stringify({ ...start, shape })}`);
  const helpful = diagnosis.considered.filter(({ outcome }) => outcome === 'helped');
  for (const { set, effect } of diagnosis.considered) {
    const name = Object.keys(set).join(' + ');
    changes[name] ??= { considered: 0, tried: 0, advised: 0, alone: 0 };
    changes[name].considered++;
    if (effect) changes[name].tried++;
    if (set === advice?.set) changes[name].advised++;
    if (set === advice?.set && helpful.length === 1) changes[name].alone++;
  }
  const extent = advice ? `tried on ${advice.effect.whole ? 'the whole' : 'a part'}` : 'no advice';
  for (const group of ['all', shape ? 'traces' : 'built-in', ...(start.nodes ? ['several nodes'] : []), extent]) {
    tally[group] ??= {};
    for (const column of ['cases', ...outcomes]) tally[group][column] = (tally[group][column] ?? 0) + 1;
  }
}
console.table(Object.fromEntries(Object.entries(tally).sort()));
console.table(Object.fromEntries(Object.entries(changes).sort()));
// A run that committed nothing, or next to nothing, would decide the mean by itself.
const gain = speedUps.reduce((sum, ratio) => sum + Math.log(Math.min(10, ratio || 1)), 0) / cases;
console.log(`Throughput after the advice, as a geometric mean over all cases: ${Math.exp(gain).toFixed(2)}×`);
