import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { traceWorkload } from '../../../src/workloads/trace/trace-workload.js';
import { fileWith, folderWith } from '../../files/scratch.js';
import { numbers, take } from '../feeds.js';
import { understand } from './reading.js';

const log = (...rows) => `txn,event,key,mode\n${rows.join('\n')}\n`;
const counting = (row) =>
  numbers(45)
    .map((at) => row((at + 1) % 20, at))
    .join('\n');

describe('an event log', () => {
  it.each([
    [
      'is grouped in the order of first rows',
      log('2,acquire,a,X', '1,acquire,b,X', '2,acquire,c,S', '2,release,a,X'),
      '2:a=X,c=S 1:b=X',
    ],
    [
      'uses an id again after a commit',
      log('1,BEGIN,,', '1,lock,a,X', '2,lock,a,S', '1,COMMIT,,', '1,lock,b,X'),
      '1:a=X 2:a=S 1:b=X',
    ],
    ['uses an id again after its last release', log('1,acquire,a,X', '1,release,a,', '1,acquire,b,X'), '1:a=X 1:b=X'],
    [
      'goes on after an early release',
      log('1,acquire,a,X', '1,acquire,b,S', '1,unlock,b,S', '1,acquire,c,X'),
      '1:a=X,b=S,c=X',
    ],
    [
      'goes by its commits where it has some',
      log('1,acquire,a,S', '1,release,a,S', '1,acquire,b,X', '1,commit,,'),
      '1:a=S,b=X',
    ],
    ['releases a gap', log('1,acquire,a,"X,GAP"', '1,release,a,"X,GAP"', '1,acquire,b,X'), '1:gap before a=S 1:b=X'],
    ['counts a request and its grant once', log('1,request,a,X', '1,granted,a,X', '1,granted,b,S'), '1:a=X,b=S'],
    [
      'may have its commits among the modes',
      'txn,op,key\n1,read,a\n2,write,b\n1,write,c\n1,commit,\n1,read,d\n',
      '1:a=S,c=X 2:b=X 1:d=S',
    ],
    [
      'may be five columns',
      '1,0,0,5,2\n2,0,0,6,2\n1,0,0,7,1\n1,1,0,5,2\n1,1,0,7,1\n1,0,0,8,1\n',
      '1:5=X,7=S 2:6=X 1:8=S',
    ],
  ])('%s', async (_, text, brief) => {
    expect((await understand(text)).brief).toBe(brief);
  });

  it('says where it took an id for a new transaction, and can be told otherwise', async () => {
    const text = log('1,acquire,a,S', '1,release,a,S', '1,acquire,b,X');
    expect((await understand(text)).warnings).toContain('--repeated-ids same');
    expect(await understand(text, { repeatedIds: 'same' })).toMatchObject({
      brief: '1:a=S,b=X',
      notes: [{ kind: 'left out', rows: 1 }],
    });
  });

  it('is grouped on disk where it is long, once, and leaves no file', async () => {
    const [txns, rounds, temporary] = [2000, 20, folderWith()];
    const keyOf = (txn, round) => `${'k'.repeat(100)}${txn}/${round}`;
    const rows = numbers(rounds).flatMap((round) =>
      numbers(txns).map((txn) => `t${txn},acquire,${keyOf(txn, round)},S`),
    );
    const path = fileWith(log(rows.join('\n')));
    vi.stubEnv('TMPDIR', temporary);
    onTestFinished(() => void vi.unstubAllEnvs());
    const workload = traceWorkload([path]);
    const brief = async () =>
      (await take(workload.open(1)[0])).map(({ id, locks }) => `${id} ${locks.map(({ key }) => key)}`);
    const expected = numbers(txns).map((txn) => `t${txn} ${numbers(rounds).map((round) => keyOf(txn, round))}`);
    expect(await brief()).toEqual(expected);
    expect(readdirSync(temporary)).toEqual([]);
    rmSync(path);
    expect(await brief()).toEqual(expected);
    expect(workload.reading().warnings).toEqual([expect.stringContaining('two of the 2,000 transactions')]);
  });
});

describe('an id that comes again without events', () => {
  it('is new where five columns count round', async () => {
    const { txns, warnings } = await understand(counting((id, at) => `${id},0,2,${at},2`));
    expect(txns).toHaveLength(45);
    expect(warnings).toContain('--repeated-ids same');
  });

  it('is the same in an interleaved listing, with a warning', async () => {
    const { brief, warnings } = await understand('txn,lock,mode\n7,a,X\n8,b,S\n7,b,S\n');
    expect(brief).toBe('7:a=X,b=S 8:b=S');
    expect(warnings).toContain('--repeated-ids new');
  });

  it.each([
    ['four columns', '1,5,S\n2,6,S\n1,7,S\n', 2, 3],
    ['five columns', '1,0,0,5,1\n2,0,0,6,1\n1,0,0,7,1\n', 2, 3],
    ['a count under a header', `txn,lock,mode\n${counting((id, at) => `${id},${at},S`)}`, 20, 45],
    ['a late return', `txn,lock,mode\n1,5,S\n${'2,6,S\n'.repeat(9000)}1,7,S\n`, 2, 3],
  ])('is refused in %s, until the flag says which', async (_, text, same, again) => {
    await expect(understand(text)).rejects.toThrow(/--repeated-ids same.*--repeated-ids new/);
    expect((await understand(text, { repeatedIds: 'same' })).txns).toHaveLength(same);
    expect((await understand(text, { repeatedIds: 'new' })).txns).toHaveLength(again);
  });
});
