import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { MyLockManager } from '../../examples/own-lock-manager/lock-manager.js';
import { verifyReport } from '../../src/cli/verify/report.js';
import { ALL_MACHINES } from '../../src/machines/machines.js';
import { RACES } from '../../src/verify/exhaustive/races.js';
import { FAULTS } from '../../src/verify/faults/faults.js';
import { isPassed } from '../../src/verify/verify.js';
import { folderWith } from '../files/scratch.js';
import { lockloom, start } from '../support/command.js';

const QUICK = ['--only', 'random', '--runs', '1'];
const linesOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

it('passes, covers every machine whole and catches every fault', { timeout: 300_000 }, async () => {
  const { status, stdout, stderr } = await lockloom(['verify', '--json']);
  const verdict = JSON.parse(stdout);
  const { coverage, exhaustive, random, faults } = verdict;
  expect(verdict).toMatchObject({ format: 1, ok: true, failures: [] });
  expect([status, stderr]).toEqual([0, '']);
  expect(coverage).toMatchObject({ covered: coverage.transitions, statesCovered: coverage.states });
  expect(coverage.machines).toHaveLength(Object.keys(ALL_MACHINES).length);
  expect(exhaustive.races).toEqual(Object.keys(RACES));
  expect(exhaustive.states).toBeGreaterThan(100_000);
  expect(random.runs).toBe(100);
  expect(Math.min(random.threaded, random.clusters, ...Object.values(random.attempts))).toBeGreaterThan(0);
  expect(faults).toMatchObject({ seeded: FAULTS.length, caught: FAULTS.length });
  expect(verifyReport(verdict)).toMatch(/Lock Agent +(\d+)\/\1 states +(\d+)\/\2 transitions[\s\S]*Verdict +passed$/);
  expect(faults.each.map(({ caughtBy }) => caughtBy)).toEqual(FAULTS.map(({ tryFirst }) => tryFirst));
});

it('fails for a transition never taken, and for a fault not caught', () => {
  const counts = { states: 2, statesCovered: 2, transitions: 3, covered: 2 };
  const coverage = { ...counts, machines: [{ ...counts, name: 'slot', missed: ['free.claimed.0'] }] };
  const faults = { seeded: 1, caught: 0, each: [{ name: 'sly', what: '', caughtBy: null }] };
  expect([{}, { coverage }, { faults }].map((part) => isPassed({ ...part, failures: [] }))).toEqual([
    true,
    false,
    false,
  ]);
  expect(verifyReport({ ok: false, coverage, faults, failures: [] })).toMatch(
    /NEVER TAKEN: free.claimed.0[\s\S]*MISSED +sly\nVerdict +FAILED/,
  );
});

it.each([
  ['paths', ['--fault', 'gets-after-abort']],
  ['exhaustive', ['--fault', 'lost-pop']],
  ['random', ['--fault', 'keys-not-merged', '--seed', '3']],
])('prints a counterexample of the %s check, and a command that repeats it', async (check, args) => {
  const first = await lockloom(['verify', ...args]);
  expect(first.status).toBe(1);
  expect(first.stdout).toContain(`the ${check} check`);
  expect(first.stdout).toMatch(/ \d\. {2}.*→/);
  const [, repeat] = first.stdout.match(/^Repeat +npx lockloom (.*)$/m);
  expect(await lockloom(repeat.split(' '))).toEqual(first);
});

it('writes vectors that another lock manager bears out', async () => {
  const file = join(folderWith(), 'vectors.jsonl');
  expect((await lockloom(['verify', ...QUICK, '--vectors', file])).status).toBe(0);
  const [header, ...lines] = linesOf(readFileSync(file, 'utf8'));
  expect(header).toEqual({ type: 'header', format: 1, policy: 'wait', queueOrder: 'bypass' });
  expect(lines.pop()).toEqual({
    type: 'end',
    paths: lines.filter(({ type }) => type === 'reset').length,
    requests: lines.filter(({ type }) => type === 'step').length,
  });
  const told = (all) => `${all.map(({ kind, txn, entry, mode, cycles }) => [kind, txn, entry, mode, cycles])}`;
  let manager: MyLockManager;
  const wrong = lines.filter(({ type, config, request, responses }) => {
    if (type === 'reset') manager = new MyLockManager(config);
    return type === 'step' && told(manager.request(request)) !== told(responses);
  });
  expect(wrong).toEqual([]);
  const { request } = lines.find(({ request }) => request?.txn === 3 && request.mode === 'IX');
  expect(request).toMatchObject({ agent: 1, slot: 0, modeBits: 0b011 });
});

it("writes a variant's vectors to standard output, and nothing else there", async () => {
  const { stdout, stderr } = await lockloom([
    'verify',
    ...QUICK,
    '--vectors',
    '/dev/stdout',
    '--set',
    'policy=no-wait',
  ]);
  const kinds = linesOf(stdout).flatMap(({ responses = [] }) => responses.map(({ kind }) => kind));
  expect(new Set(kinds)).toEqual(new Set(['granted', 'aborted', 'released']));
  expect(stderr).toMatch(/Verdict +passed/);
});

it('stops on Ctrl-C, and leaves an earlier file as it was', async () => {
  const folder = folderWith({ 'vectors.jsonl': 'earlier' });
  const { child, ended } = start(['verify', '--vectors', 'vectors.jsonl', '--set', 'policy=wait-die'], { cwd: folder });
  await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(2), { timeout: 60_000, interval: 10 });
  child.kill('SIGINT');
  expect((await ended).status).toBe(130);
  expect(readdirSync(folder)).toEqual(['vectors.jsonl']);
  expect(readFileSync(join(folder, 'vectors.jsonl'), 'utf8')).toBe('earlier');
});

it.each([
  ['--runs 0', /whole number from 1/],
  ['--case 3 --runs 5', /cannot be used with/],
  ['--only all', /paths, exhaustive, random, faults/],
  ['--fault lost', /no seeded fault "lost"[\s\S]*lost-pop/],
  ['--fault lost-pop --only faults', /With --fault/],
  ['--clusters --only paths', /--clusters is for the random runs/],
  ['--set policy=no-wait', /--vectors/],
  ['--vectors v.jsonl --set slots=2', /not slots/],
  ['--vectors missing/v.jsonl', /folder missing does not exist/],
])('refuses %s', async (args, message) => {
  const cwd = folderWith();
  const { status, stdout, stderr } = await lockloom(['verify', ...args.split(' ')], { cwd });
  expect([status, stdout, readdirSync(cwd)]).toEqual([2, '', []]);
  expect(stderr).toMatch(message);
});
