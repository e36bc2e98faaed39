import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { upToDate } from '../../../src/explore/sweep/earlier-version.js';
import { journalWriter } from '../../../src/explore/sweep/journal.js';
import { entriesOf, mergeFolders } from '../../../src/explore/sweep/saved-sweep.js';
import { sweep } from '../../../src/index.js';
import { folderWith } from '../../files/scratch.js';

const BASE = { design: '1C1L-2A2T', txns: 5 };
const vary = { platform: ['fpga', 'cpu'], outstandingAccesses: [1, 4, 2] };
const run = (out, onWarning = undefined, base = BASE) => sweep(base, { vary, out, threads: 1, onWarning });
const straight = await run(undefined);

/**
 * A folder that lacks its last point, from a version that knew no `queueOrder`, had another default for
 * the unused `ycsbSkew`, and gave another digest for `changed`.
 */
async function earlierFolder(changed = -1) {
  const out = folderWith();
  await sweep(BASE, { vary, out, threads: 1, shard: { index: 9, count: 9 } });
  for (const name of ['points/shard-9-of-9.log', 'results.csv']) rmSync(join(out, name));
  const manifest = { ...JSON.parse(readFileSync(join(out, 'sweep.json'), 'utf8')), lockloom: '0.0.9' };
  Object.assign(manifest.settings, { queueOrder: undefined, ycsbSkew: 0.1 });
  writeFileSync(join(out, 'sweep.json'), JSON.stringify(manifest));
  const save = journalWriter(join(out, 'points/shard-1-of-1.log'), manifest);
  for (const { point, config, result, cost } of straight.rows.slice(0, -1)) {
    save({
      format: 1,
      point,
      config: { ...config, queueOrder: undefined },
      result: { ...result, digest: point === changed ? '0' : result.digest },
      cost: cost && { ...cost, fits: undefined },
    });
  }
  return out;
}

it("goes on with an earlier version's folder, and says which version gave each row", async () => {
  const warnings = [];
  const { rows } = await run(await earlierFolder(), (message) => warnings.push(message));
  expect(warnings).toEqual([expect.stringMatching(/lockloom 0.0.9. 2 saved points, run again, gave the same digest/)]);
  // A saved result shows that the FPGA's runs are short, but not why the CPU's transactions timed out.
  const unexplained = [{ kind: 'unexplainedTimeouts', text: expect.stringMatching(/% of the time goes to timeouts/) }];
  const asSaved = (row, n) => ({ ...row, lockloom: '0.0.9', caveats: n < 3 ? row.caveats : unexplained });
  expect(rows).toEqual(straight.rows.map((row, n) => (n < 5 ? asSaved(row, n) : row)));
});

it.each([
  [1, 'platform=fpga, outstandingAccesses=4'],
  [4, 'platform=cpu, outstandingAccesses=4'],
])('refuses it where point %i has changed, and still reads it', async (changed, label) => {
  const out = await earlierFolder(changed);
  await expect(run(out)).rejects.toThrow(`its point ${label} now gives the digest`);
  const points = [];
  for await (const { point } of entriesOf(await mergeFolders([out]))) points.push(point);
  expect(points).toEqual([0, 1, 2, 3, 4]);
});

it('takes a setting that the folder lacks to have had its default', async () => {
  const fair = { ...BASE, queueOrder: 'fair' };
  await expect(run(await earlierFolder(), undefined, fair)).rejects.toThrow('its queueOrder is "bypass", not "fair"');
});

it('gives a row of 0.1.0 the figures over the whole run, and the HBM port that it had', () => {
  const { result, ...row } = straight.rows[1];
  const running = (result.agents[0].cycles + result.agents[1].cycles) / 2 / result.cycles;
  expect(running).toBeLessThan(1);
  const stages = { ...result.stages, taskLoader: { busy: result.stages.taskLoader.busy / running, stalled: 0 } };
  const { hbmPort, ...config } = row.config;
  const saved = { point: 1, config, result: { ...result, stages, overallTxnPerSecond: undefined } };
  const read = upToDate(saved, row.config, { lockloom: '0.1.0' });
  expect(read).toMatchObject({ lockloom: '0.1.0', config: { hbmPort }, cost: row.cost });
  expect(read.result.overallTxnPerSecond).toBe(result.overallTxnPerSecond);
  expect(read.result.stages.taskLoader.busy).toBeCloseTo(result.stages.taskLoader.busy, 9);

  const close = { ...saved, config: { ...config, accessCycles: 1 } };
  expect(upToDate(close, { ...row.config, accessCycles: 1 }, {}).config.hbmPort).toBe('ideal');
});
