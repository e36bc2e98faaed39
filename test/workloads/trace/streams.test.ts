import { appendFileSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { traceWorkload } from '../../../src/workloads/trace/trace-workload.js';
import { fileWith, folderWith } from '../../files/scratch.js';
import { idsOf, numbers, take } from '../feeds.js';
import { XZ_TWENTY } from './reading.js';

const rows = (...ids) => ids.map((id) => `${id},1,S\n`).join('');
const shares = (path, agents) =>
  Promise.all(
    traceWorkload([path])
      .open(agents)
      .map((feed) => idsOf(feed)),
  );
const copies = (count, content) => folderWith(Object.fromEntries(numbers(count).map((at) => [`wh${at}`, content])));

describe('the streams of a trace', () => {
  const three = { 'h10.csv': rows('c1'), 'h2.csv.gz': gzipSync(rows('b1', 'b2')), 'h1.csv': rows('a1', 'a2', 'a3') };
  const clutter = { 'max-locks-per-wh.meta': '5', 'README.txt': 'hi', '.DS_Store': '\0', 'old/h1.csv': rows('z') };

  it('are shared out in name order and taken in turn', async () => {
    expect(await shares(folderWith({ ...three, ...clutter }), 2)).toEqual([
      ['a1', 'c1', 'a2', 'a3'],
      ['b1', 'b2'],
    ]);
  });

  it('are dealt in turn to more agents', async () => {
    expect(await shares(folderWith(three), 4)).toEqual([['a1', 'b2'], ['b1', 'a3'], ['c1'], ['a2']]);
  });

  it.each([3, 10])('may be %i xz files, read side by side, with the same ids', async (files) => {
    const workload = traceWorkload([copies(files, XZ_TWENTY)]);
    const txns = await take(workload.open(1)[0]);
    expect(txns.map(({ id, locks }) => [id, locks.length])).toEqual(
      numbers(20 * files).map((at) => [String(Math.floor(at / files) + 1), 3000]),
    );
    expect(workload.fractionRead?.()).toBe(1);
  });

  it('leave no unpacked pieces behind when a run stops early', async () => {
    const [trace, temporary] = [copies(10, XZ_TWENTY), folderWith()];
    vi.stubEnv('TMPDIR', temporary);
    onTestFinished(() => void vi.unstubAllEnvs());
    const [feed] = traceWorkload([trace]).open(1);
    await feed.next();
    expect(readdirSync(temporary)).toHaveLength(1);
    await feed.return?.();
    expect(readdirSync(temporary)).toEqual([]);
  });

  it.skipIf(!existsSync('/proc/self/fd'))('hold no file open between reads', async () => {
    const before = readdirSync('/proc/self/fd').length;
    const [feed] = traceWorkload([copies(300, gzipSync(rows(...numbers(2000))))]).open(1);
    for (const _ of numbers(20)) expect((await feed.next()).done).toBe(false);
    expect(readdirSync('/proc/self/fd').length).toBeLessThan(before + 5);
    await feed.return?.();
  });

  it('must not change while they are read', async () => {
    const path = fileWith(rows(...numbers(20_000)));
    const [feed] = traceWorkload([path]).open(1);
    await feed.next();
    appendFileSync(path, rows('late'));
    await expect(take(feed)).rejects.toThrow('it changed while it was being read');
  });

  it('must exist, once', () => {
    expect(() => traceWorkload([join(folderWith(), 'gone.csv')])).toThrow('gone.csv: no such file or folder');
    expect(() => traceWorkload([folderWith(clutter)])).toThrow('no trace file directly in this folder');
    expect(() => traceWorkload([folderWith({ 'a.csv': '', 'a.csv.xz': '' })])).toThrow('and its unpacked copy');
  });
});

describe('the partition size of a trace', () => {
  const noted = (text) => folderWith({ 'wh1.csv': rows(1), 'max-locks-per-wh.meta': text });

  it.each(['5000\n', 'max-locks-per-wh: 5000', '# run 2\r\n5000\r\n', Buffer.from('\ufeff5000', 'utf16le')])(
    'is read from %j, beside a folder or a file',
    (text) => {
      const folder = noted(text);
      expect(traceWorkload([folder, join(noted('5000'), 'wh1.csv')]).keysPerPartition).toBe(5000);
      expect(traceWorkload([join(folder, 'wh1.csv')]).keysPerPartition).toBe(5000);
    },
  );

  it('is unknown without a note', () => {
    expect(traceWorkload([fileWith(rows(1))]).keysPerPartition).toBeUndefined();
  });

  it.each(['', '0', '-5', '5,000', '1.5', '5\n6', 'many'])('is refused as %j, but only when asked for', (text) => {
    const workload = traceWorkload([noted(text)]);
    expect(() => workload.keysPerPartition).toThrow('not one whole number from 1 up');
  });

  it('must be the same in all folders', () => {
    expect(() => traceWorkload([noted('5'), noted('6')]).keysPerPartition).toThrow(/says 5 keys .* says 6/);
  });
});
