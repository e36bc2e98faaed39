import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

/** Every fourth transaction is large, and no two share a key. */
const EVERY_FOURTH = Array.from({ length: 240 }, (_, txn) =>
  Array.from({ length: txn % 4 === 0 ? 60 : 1 }, (_, lock) => `${txn},${txn * 60 + lock},X\n`).join(''),
).join('');

async function run(...args) {
  const cwd = folderWith({ 't.csv': EVERY_FOURTH });
  const { status, stdout, stderr } = await lockloom([...args, '--threads', '1'], { cwd });
  expect(status, stderr).toBe(0);
  if (!args.includes('--json')) expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
  const read = (name) => readFileSync(join(cwd, 'out', name), 'utf8');
  return { cwd, stdout, text: stdout.replace(/\s+/g, ' '), read, page: () => parseHTML(read('report.html')).document };
}

const sweep = (...args) => run('sweep', ...args, '--out', 'out');

it("ranks by the whole run, where the sum of the agents' rates ranks the other way", async () => {
  const { stdout, page, read } = await sweep('--trace', 't.csv', '--vary', 'txnAgents=3,4', '--json');
  const {
    combinations: [three, four],
    verdicts,
  } = JSON.parse(stdout);
  expect(four.txnPerSecond.mean).toBeGreaterThan(three.txnPerSecond.mean);
  expect(verdicts).toMatchObject([{ kind: 'winner', winner: 0 }]);
  expect(page().querySelector('strong').textContent).toBe('txnAgents=3');
  const [row] = parse(read('results.csv'), { columns: true });
  expect(Number(row.overallTxnPerSecond)).toBeCloseTo((row.committed * 125e6) / row.cycles);
});

it('is not fooled by a design that leaves out the large transactions', async () => {
  const space = ['--trace', 't.csv', '--vary', 'maxLocksPerTxn=8,511'];
  const swept = await sweep(...space);
  expect(swept.page().querySelector('strong').textContent).toBe('maxLocksPerTxn=511');
  expect(swept.text).toContain('It drops 60 of the 60 large transactions');
  const { front, rejected } = JSON.parse((await run('tune', ...space, '--json')).stdout);
  expect(front).toMatchObject([{ config: { maxLocksPerTxn: 511 } }]);
  expect(rejected).toMatchObject([{ dropped: { share: 1 } }]);
});

const TWO_SIZES = ['1C1L', '--trace', 't.csv', '--set', 'slots=64', '--vary', 'txnAgents=1,15'];

it('headlines a design that does not fit only when asked', async () => {
  const { cwd, text, page } = await sweep(...TWO_SIZES);
  expect(text).toContain('Passed over for not fitting a U55C');
  expect(page().querySelector('strong').textContent).toBe('txnAgents=1');
  await lockloom(['report', 'out', '--allow-unfit'], { cwd });
  expect(page().querySelector('strong').parentNode.textContent).toMatch(/fastest is #2.*does not fit a U55C/s);
});

it.each([
  [[], 1],
  [['--max-luts', '101%'], 2],
  [['--allow-unfit'], 2],
])("with %j, tune's front has %i designs", async (flags, count) => {
  const { text } = await run('tune', ...TWO_SIZES, ...flags);
  expect(text.match(/npx lockloom run/g)).toHaveLength(count);
  expect(text.includes('It does not fit')).toBe(count === 2);
});

it('finds no clear winner between a design and itself under other jitter', async () => {
  const { text } = await sweep('1C2L-2A2T', '--txns', '20', '--vary', 'jitter=1,2', '--seeds', '3', '--clock', '300');
  expect(text).toMatch(/±[\d.]+%.*No clear winner among #1 and #2/);
  expect(text).toContain('above the 250 MHz');
});

it('draws latency against throughput over arrivalRate, and names the overload', async () => {
  const { text, page } = await sweep(
    '1C1L-1A4T',
    '--workload',
    'ycsb',
    '--txns',
    '100',
    '--vary',
    'arrivalRate=10k,1M',
  );
  expect(text).toContain('keeps up with 10,000 txn/s, and is first overloaded at 1,000,000 txn/s');
  const charts = [...page().querySelectorAll('figure > svg')].map((svg) => svg.getAttribute('aria-label'));
  expect(charts).toEqual(expect.arrayContaining(['p50 and p99 latency against throughput', 'p99 latency, µs']));
});
