import { map, range } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { emulate, sweep, workloadFrom } from '../../../src/index.js';

const source = range(0, 450).pipe(map((n) => ({ id: `t${n}`, locks: [{ key: n % 3, mode: 'X' }] })));
const workload = workloadFrom(source, { repeatable: true });
const settings = { channels: 1, lockAgents: 1, txnAgents: 1 };
const vary = { slots: [1, 4] };

describe("a sweep on a user's workload", () => {
  it('runs all of it at each point, once however many seeds there are', async () => {
    const warnings = [];
    const { rows } = await sweep(settings, { vary, workload, seeds: 2, onWarning: (text) => warnings.push(text) });
    const alone = await Promise.all(vary.slots.map((slots) => emulate({ ...settings, slots }, { workload })));
    expect(rows.map(({ result }) => result)).toEqual(alone.map(({ result }) => result));
    expect(rows.map(({ result }) => result.txns.total)).toEqual([450, 450]);
    expect(warnings).toEqual([expect.stringContaining('Your workload is the same for every seed')]);
  });

  it('refuses one that may not repeat, and a folder', async () => {
    await expect(sweep(settings, { vary, workload: workloadFrom(source) })).rejects.toThrow('must be repeatable');
    await expect(sweep(settings, { vary, workload, out: 'never-made' })).rejects.toThrow('cannot record a workload');
  });
});
