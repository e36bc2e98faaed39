import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { emulate } from '../../../src/emulation/emulate.js';
import { loadMachines } from '../../../src/emulation/machines/load.js';
import { carriedWorkload, carry } from '../../../src/inspector/file/carried-trace.js';
import { oneFile } from '../../../src/inspector/file/one-file.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { workloadFor } from '../../../src/workloads/open-workload.js';
import { fileWith, folderWith } from '../../files/scratch.js';
import { useBrowser } from '../../support/browser.js';
import { lockloom } from '../../support/command.js';
import { CLUSTER, CONTENDED, HOSTILE, runOf, serve } from '../runs.js';

const openPage = useBrowser();
const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const openFile = (path) => openPage(pathToFileURL(path).href, { offline: true });
const digestOn = async (page) => (await page.waitForSelector('html[data-digest]')).getAttribute('data-digest');
const digestOf = async (input, options = {}) =>
  (await emulate(input, { engine: 'compiled', threads: 1, ...options })).result.digest;

/** Transactions of two locks each, with keys of every kind. */
function rows(count, from = 0) {
  const lines = Array.from(
    { length: count },
    (_, n) => `t${from + n},${n % 5},X\nt${from + n},${2n ** 63n + BigInt(n % 3)},S`,
  );
  return `txn,lock,mode\n${lines.join('\n')}\n`;
}

async function change(page, { source, ...texts }) {
  await page.keyboard.press('c');
  await page.selectOption('#source', source);
  for (const [id, text] of Object.entries(texts)) await page.fill(`#${id}`, text);
  await page.getByRole('button', { name: 'Run', exact: true }).click();
}

it('bundles all that the worker imports for a browser, so none of it needs Node', async () => {
  const entryPoints = [inRepository('src/inspector/file/worker.ts')];
  const alias = { 'csv-parse/sync': 'csv-parse/browser/esm/sync' };
  const define = { Buffer: 'NEEDS_NODE', process: 'NEEDS_NODE', 'globalThis.process': 'undefined' };
  const { outputFiles } = await build({ entryPoints, define, alias, bundle: true, write: false, logLevel: 'silent' });
  expect(outputFiles[0].text.match(/.*NEEDS_NODE.*/g)).toBeNull();
});

it.each([
  ['TPC-C', { design: '2C2L-2A4T', txns: 10 }],
  ['a cluster', CLUSTER],
  ['the CPU', { ...CONTENDED, platform: 'cpu', txns: 6 }],
])('gives the digest of a plain run of %s, from disk and offline', async (_, input) => {
  const path = fileWith(await oneFile(await runOf(input), 'xstate'), 'run.html');
  expect(await digestOn(await openFile(path))).toBe(await digestOf(input));
});

it("carries a user's machines and links, draws their chart, and stays under 5 MB", async () => {
  const code = `
    import { delay } from 'rxjs';
    import machines from ${JSON.stringify(inRepository('examples/machines/grant-all.ts'))};
    const cycles = await Promise.resolve(3);
    export default { ...machines, links: (link) => delay(cycles, link.scheduler) };`;
  const module = fileWith(code, 'own.mjs');
  const run = { ...(await runOf({ ...CONTENDED, machines: module })), machines: await loadMachines(module) };
  const path = fileWith(await oneFile(run, 'xstate', 'cycle=400&actor=C0.L0'), 'run.html');
  expect(statSync(path).size).toBeLessThan(5e6);
  const page = await openFile(path);
  expect(await digestOn(page)).toBe(await digestOf(CONTENDED, { machines: module }));
  expect(await digestOn(page)).not.toBe(await digestOf(CONTENDED));
  await page.locator('.state.active').waitFor();
  expect(await page.textContent('.statechart')).toMatch(/\[\w+ and not \w+/);
});

it('carries a trace as text, says so, and runs again with another design or a typed trace', async () => {
  const id = '</script><!--<script>alert(1)';
  const trace = fileWith(`${rows(6)}${id},${HOSTILE.key},X\nlast,${HOSTILE.key},X\n`);
  const path = join(folderWith(), 'run.html');
  const { status, stdout, stderr } = await lockloom(['inspect', '1C1L-2A1T', '--trace', trace, '--out', path]);
  expect([status, stdout]).toEqual([0, '']);
  expect(stderr.replaceAll('\n', ' ')).toContain('the transactions of your trace');
  const text = readFileSync(path, 'utf8');
  expect(text).not.toContain(trace);
  for (const name of ['lockloom', 'xstate', 'rxjs', 'preact', 'Arimo']) expect(text).toContain(`## ${name}`);
  expect(text).toMatch(/Content-Security-Policy" content="default-src &#39;none&#39;;(?![^"]*(connect|http|\*))/);

  const page = await openFile(path);
  expect(await digestOn(page)).toBe(await digestOf({ design: '1C1L-2A1T', trace }));
  expect(await page.textContent('.timeline')).toContain(id.slice(0, 20));
  const expectDigest = async (input) =>
    expect.poll(() => page.getAttribute('html', 'data-digest'), { timeout: 60_000 }).toBe(await digestOf(input));
  await change(page, { source: 'own', design: '2C1L-3A2T', more: 'policy = no-wait\n--txns 2' });
  await expectDigest({ design: '2C1L-3A2T', policy: 'no-wait', txns: 2, trace });
  await change(page, { source: 'typed', typed: rows(3), more: '' });
  await expectDigest({ design: '2C1L-3A2T', policy: 'no-wait', trace: fileWith(rows(3)) });
  await change(page, { source: 'typed', typed: 'txn,lock,mode\n1,2,Q' });
  expect(await page.textContent('dialog [role=alert]')).toContain('"Q"');
  expect(await page.inputValue('#typed')).toContain('1,2,Q');
});

it('is saved from the served page with a changed run, at its moment and selection, and has its report', async () => {
  const served = await openPage(`${await serve()}#run=deadlock`);
  await digestOn(served);
  await change(served, { source: 'typed' });
  await served.getByText('Changed: a typed trace').waitFor({ state: 'attached' });
  await served.keyboard.press('l');
  await served.locator('.waits-for').waitFor();
  await served.keyboard.press('6');
  const download = served.waitForEvent('download');
  await served.getByRole('button', { name: /^Save/ }).click();
  const path = join(folderWith(), 'saved.html');
  await (await download).saveAs(path);

  const page = await openFile(path);
  expect(await digestOn(page)).toBe(await digestOn(served));
  expect(await page.inputValue('#cycle')).toBe(await served.inputValue('#cycle'));
  expect(await page.textContent('.run-report pre')).toMatch(/on a typed trace.*in a deadlock/s);
  await page.keyboard.press('4');
  await page.locator('.waits-for').waitFor();
  expect(await page.locator('.waits-for .taken text').allTextContents()).toEqual(['X on key pears', 'X on key apples']);
});

it('deals a carried trace as its files are dealt, and refuses to run past the part that it has', async () => {
  const trace = [folderWith({ 'a.csv': rows(300), 'b.csv': rows(7, 1000), 'c.csv': rows(40, 2000) })];
  const carried = async (input) => {
    const settings = resolveSettings({ trace, ...input });
    return carriedWorkload(JSON.parse(JSON.stringify(await carry(settings, await workloadFor(settings)))));
  };
  const workload = await carried({});
  for (const design of ['2A2T', '5A1T', '2N-2A1T'])
    expect(await digestOf({ design }, { workload })).toBe(await digestOf({ design, trace }));
  const start = { workload: await carried({ txns: 3 }) };
  expect(await digestOf({ txns: 3 }, start)).toBe(await digestOf({ txns: 3, trace }));
  await expect(digestOf({}, start)).rejects.toThrow('only the start of the trace');
});

it('refuses a long trace and a module that needs Node', async () => {
  const locks = Array.from({ length: 500 }, (_, key) => ({ key, mode: 'S' }));
  const feed = { next: async () => ({ value: [{ id: 'T', locks }] }) };
  await expect(carry(resolveSettings(), { open: () => [feed] })).rejects.toThrow('can carry 262,144 lock requests');

  const exported = "import { machines } from 'lockloom/machines'; export default { slot: machines.slot };";
  const run = await runOf(CONTENDED);
  const machines = await loadMachines(fileWith(`console.log.bind(process.env.HOME); ${exported}`, 'own.mjs'));
  await expect(oneFile({ ...run, machines }, 'xstate')).rejects.toThrow('needs Node, since it uses process');
  const module = fileWith(`import { tmpdir } from 'node:os'; tmpdir(); ${exported}`, 'own.mjs');
  const path = join(folderWith(), 'run.html');
  const refused = await lockloom(['inspect', '--machines', module, '--out', path]);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('since it imports node:os') });
  expect(existsSync(path)).toBe(false);
});
