import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

const OWN = `import { defineMachines, machines } from 'lockloom/machines';
export default defineMachines({ lockAgent: (ports) => machines.lockAgent(ports) });`;

async function sweep(args) {
  const cwd = folderWith({ 'own.mjs': OWN });
  const { status, stdout, stderr } = await lockloom(`sweep ${args} --workload ycsb --threads 1 --out out`.split(' '), {
    cwd,
  });
  expect(status, stderr).toBe(0);
  const read = (name) => readFileSync(join(cwd, 'out', name), 'utf8');
  const { document } = parseHTML(read('report.html'));
  return { stdout, text: stdout.replace(/\s+/g, ' '), rows: parse(read('results.csv'), { columns: true }), document };
}

it('says in the verdict, the CSV and the page that a slow network drops the distributed work', async () => {
  const { text, rows, document } = await sweep(
    '2N-1C1L-1A4T --txns 60 --set ycsbLocksPerTxn=1 --vary networkLatencyNs=2500,60000 --vary burstLoad=true',
  );
  const said = /About #2: \d+ attempts timed out before .* It drops (\d+) of the \1 distributed transactions/;
  expect(text).toMatch(said);
  expect(document.body.textContent).toMatch(said);
  expect(rows[1].caveats).toContain('timeoutBelowRoundTrip droppedWork');
  // The numeric setting is the x-axis, though it was not given last.
  const chart = document.querySelector('figure > svg');
  expect(chart.querySelector('[aria-label="x-axis label"]').textContent).toContain('networkLatencyNs');
  expect(chart.querySelector('[aria-label="line"]')).not.toBeNull();
  const listed = (await lockloom(['columns'])).stdout.match(/^[a-z]\w+(?= {2})/gm);
  expect(listed.toSorted()).toEqual(Object.keys(rows[0]).toSorted());
  expect(listed.at(-1)).toBe('caveats');
});

it('compares platforms with what each has in flight, ran, and lost to false conflicts', async () => {
  const { text, rows, document } = await sweep(
    '1C2L-2A4T --txns 30 --seeds 3 --set tableEntries=256 --set ycsbSkew=0 --vary platform=fpga,cpu --machines own.mjs --no-check',
  );
  expect(text).toContain('Transactions in flight: 8 on fpga and 2 on cpu.');
  expect(text).toMatch(/About #1: NOT CHECKED.* About #2: .* it ran ours\. \d+% of the time goes to timeouts on false/);
  expect(document.querySelector('pre').textContent).toMatch(/--machines own.mjs .*--no-check/);
  expect(rows.map((row) => `${row.platform} ${row.machines}`).slice(2, 4)).toEqual(['fpga own.mjs', 'cpu paper']);
});

it('gives mapping=exact to the platform that has it, and lists every row that a verdict names', async () => {
  const { stdout, rows } = await sweep(
    '1C1L-1A2T --txns 3 --set mapping=exact --vary platform=fpga,cpu --vary policy=wait,no-wait,wait-die --vary ycsbSkew=0..0.8+0.2',
  );
  expect(new Set(rows.map((row) => `${row.platform} ${row.mapping}`))).toEqual(new Set(['fpga modulo', 'cpu exact']));
  const [table, ...rest] = stdout.split('\n\n');
  expect(table.match(/^#\d+/gm)).toEqual(expect.arrayContaining(rest.join('').match(/#\d+/g)));
  expect(stdout).toContain('24 of 30 combinations');
});

it("has the library's examples print the throughput that the command prints", () => {
  const folder = new URL('../../examples/library/', import.meta.url);
  const examples = readdirSync(folder).filter((name) => name.endsWith('.mjs'));
  const texts = examples.map((name) => readFileSync(new URL(name, folder), 'utf8')).join('');
  expect(new Set(texts.match(/\w*txnPerSecond/gi))).toEqual(new Set(['overallTxnPerSecond']));
});

it('spreads values that grow by factors over the x-axis, also from 0', async () => {
  const { document } = await sweep('1C1L-1A2T --txns 4 --set acquire=interactive --vary thinkNs=0,1us,10us,100us');
  const labels = document.querySelector('figure > svg').querySelectorAll('[aria-label="x-axis tick label"] text');
  const places = [...labels].map((label) => Number(/[\d.]+/.exec(label.getAttribute('transform'))));
  expect(places).toHaveLength(4);
  expect(places[1] - places[0]).toBeGreaterThan((places[3] - places[0]) / 10);
});
