import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../files/scratch.js';
import { lockloom } from '../support/command.js';

it("reports, checks and exports a run of the baseline in the baseline's words", async () => {
  const cwd = folderWith();
  const flags = '--platform cpu --engine compiled --txns 3 --set mapping=exact --set burstLoad=true --check';
  const files = '--history h.jsonl --timeline t.json --vcd w.vcd';
  const { status, stdout, stderr } = await lockloom(['run', '2N-1C2L-2A1T', ...`${flags} ${files}`.split(' ')], {
    cwd,
  });
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/2 clients and 2 servers.*\nClients .*locking.*\nServers .*\nCheck +passed/s);
  expect(stdout).not.toMatch(/HBM|crossbar|Agent|slot/i);
  expect(stderr).toContain('burstLoad has no effect');
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const history = read('h.jsonl').trim().split('\n').map(JSON.parse);
  expect(history).toHaveLength(12);
  expect(history.flatMap(({ locks }) => locks).every(({ granted, released }) => granted < released)).toBe(true);
  const names = JSON.parse(read('t.json')).traceEvents.map(({ name, args }) => args?.name ?? name);
  expect(names).toEqual(expect.arrayContaining(['Client N1.A0', 'Server N0.S1', 'awaitGrant', 'releaseLock']));
  expect(read('w.vcd')).toContain('$scope module S1 $end');
});
