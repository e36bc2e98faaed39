import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { firstValueFrom, take, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { emulate, InputError, machines, observe, workloadFrom } from '../../src/index.js';

describe.each([1, 2])('on %i threads', (threads) => {
  it('reports progress, and stops on an AbortSignal', async () => {
    const stop = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0 && stop.abort(new Error('enough'));
    await expect(emulate({ txns: 1e8 }, { threads, onProgress, signal: stop.signal })).rejects.toThrow('enough');
  });

  it('streams events, and stops when the subscriber has enough', async () => {
    const ends = await firstValueFrom(observe({ txns: 1e8 }, { threads, kinds: ['end'] }).pipe(take(3), toArray()));
    expect(ends.map(({ kind }) => kind)).toEqual(['end', 'end', 'end']);
  });

  it('takes an endless generator, and passes its error on', async () => {
    function* transactions(brokenAt) {
      for (let n = 0; n !== brokenAt; n++) yield { id: `t${n}`, locks: [{ key: n, mode: 'X' }] };
      throw new Error('the source broke');
    }
    const { result } = await emulate({ txns: 50 }, { threads, workload: workloadFrom(transactions(-1)) });
    expect(result.txns.committed).toBe(200);
    await expect(emulate({}, { threads, workload: workloadFrom(transactions(900)) })).rejects.toThrow(
      'the source broke',
    );
  });

  it('gives zeros, not NaN, for an empty workload', async () => {
    const { result } = await emulate({}, { threads, workload: workloadFrom([]) });
    expect(result).toMatchObject({ cycles: 0, txnPerSecond: 0, abortRate: 0 });
    expect(JSON.stringify(result)).not.toContain('null');
  });
});

it.each([{ engine: 'fast' }, { threads: 0 }, { threads: 1000 }, { threads: 2, machines }])(
  'refuses the options %o',
  async (options) => {
    await expect(emulate({}, options)).rejects.toThrow(InputError);
  },
);

const EXAMPLES = fileURLToPath(new URL('../../examples/library/', import.meta.url));

it.each(readdirSync(EXAMPLES))('runs the example %s', async (name) => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [EXAMPLES + name]);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/[1-9]/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
