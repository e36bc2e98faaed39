import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { SeenIds } from '../../../src/workloads/trace/locks/seen-ids.js';
import { numbers } from '../feeds.js';
import { read, XZ_ONE_MORE, XZ_TWENTY } from './reading.js';

const brief = async (content) =>
  (await read(content)).map(({ id, locks }) => `${id}:${locks.map(({ key, mode }) => `${key}=${mode}`)}`).join(' ');

describe('trace formats', () => {
  it.each([
    ['four columns', '1,5,S,a\n1,6,X,a\n2,7,X,b'],
    ['three columns', '1,5,S\n1,6,X\n2,7,X\n'],
    ['five columns', '1,0,3,5,1\n1,0,3,6,2\n2,0,1,7,2\n'],
    ['a header in any order', 'Mode,note,Lock ID,TXN\nread,"a, ""b""\nc",5,1\nW,,6,1\nLOCK_X,,7,2\n'],
    ['a header over five columns', 'txn_id,task,txn_type,lock_id,lock_type\n1,0,3,5,1\n1,0,3,6,2\n2,0,1,7,2\n'],
    ['a header in a comment', '# lock,txn,mode\n5,1,S\n6,1,X\n7,2,X\n'],
    ['joined files', 'txn,lock,mode\n1,5,S\n1,6,X\n\ufefftxn,lock,mode\n2,7,X\n'],
    ['titles', 'sep=;\nLock mode by transaction\nRun 3; monday; warm\n;;\n1;5;S\n1;6;X\n2;7;X\n'],
    ['a quoted comment', '1,5,S\n"# one, two",,\n1,6,X\n// more\n2,7,X\n\x1a'],
    ['a line break in the first row', '1,5,S,"new\norder"\n1,6,X\n2,7,X\n'],
    ['a line break in the header', 'txn,lock,mode,"a\nnote"\n1,5,S\n1,6,X\n2,7,X\n'],
    ['a title of three words', 'Lock trace export\n1 5 S\n1 6 X\n2 7 X\n'],
    [
      "psql's table",
      ' txn | lock | mode \n-----+------+------\n   1 |    5 | S\n   1 |    6 | X\n   2 |    7 | X\n(3 rows)\n',
    ],
    ['a box without a header', '+---+---+---+\n| 1 | 5 | S |\n| 1 | 6 | X |\n| 2 | 7 | X |\n+---+---+---+\n'],
    ["NetLock's modes", '1,0,2,5,7\n1,0,2,6,9\n2,0,2,7,2\n'],
    ["NetLock's releases", '1,0,2,5,1\n1,0,2,6,2\n1,1,2,5,1\n1,1,2,6,2\n2,0,2,7,2\n2,1,2,7,2\n'],
    ['an auto-increment lock', '1,4,AUTO-INC,a\n1,5,S,a\n1,6,X,a\n2,7,X,b\n'],
    ['aligned columns', '  1   5  S\n  1   6  X\n  2   7  X\n'],
  ])('reads %s', async (_, text) => {
    expect(await brief(text)).toBe('1:5=S,6=X 2:7=X');
  });

  it('keeps integers exact to 2^64 − 1, and all else as text', async () => {
    const cells = [
      '9007199254740991',
      '9007199254740993',
      '18446744073709551615',
      '18446744073709551616',
      '007',
      '12e4',
      '1.0',
    ];
    const [{ locks }] = await read(cells.map((key) => `1,${key},S\n`).join(''));
    expect(locks.map(({ key }) => key)).toEqual([2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 64n - 1n, ...cells.slice(3)]);
  });

  it('takes a quoted cell that starts with # for data', async () => {
    expect(await brief('lock,txn,mode\n"#5",1,S\n')).toBe('1:#5=S');
  });

  it('reads joined archives to the end', async () => {
    expect(await brief(Buffer.concat([gzipSync('1,5,S\n1,'), gzipSync('6,X\n')]))).toBe('1:5=S,6=X');
    const txns = await read(Buffer.concat([XZ_TWENTY, Buffer.alloc(4), XZ_ONE_MORE]));
    expect(txns.map(({ locks }) => locks.length)).toEqual([...numbers(20).map(() => 3000), 1]);
  });

  it.each([
    ['1,5,S\n1,1.2E+11,S\n', 'line 2: The key "1.2E+11" is in a spreadsheet'],
    ['1;5;S\n1,2E+11;5;S\n', 'line 2: The transaction id "1,2E+11" is in a spreadsheet'],
    ['1,"120,334",S\n', 'line 1: The key "120,334" looks like a formatted number'],
    ['1,5,S\n#N/A,6,S\n', 'line 2: The transaction id is "#N/A"'],
    ['1,5,S\n2,6,S\n\n1,7,S\n', 'line 4: The rows of transaction "1" are not together'],
    ['a-long-transaction-id,5,S\nb,6,S\na-long-transaction-id,7,S\n', 'line 3: The rows of transaction "a-long'],
    ['ann r1 U\nbob k RangeS-S\ncat acct S\n', 'line 1: "U" is not a lock mode'],
    ['Ann Acct RangeS-S\nCat 7 S\n', 'line 1: "RangeS-S" is not a lock mode'],
    ['ann,k,U\ntxn,lock,mode\n1,5,S\n', 'line 1: "U" is not a lock mode'],
    ['txn,lock,mode\nNULL,5,S\n', 'line 2: The transaction id is "NULL", which marks a missing value'],
    ['1\t5\tS\n1\t\\N\tS\n', 'line 2: The key is "\\\\N", which marks a missing value'],
    ['1,5,AUTO_INC\n', 'every row was left out'],
    ['1,5,Q\n1,6,S\n', 'line 1: "Q" is not a lock mode. The modes are NL, IS, IX, S, SIX, X'],
    ['1,5\n1,6,S\n', 'line 1: The row "1,5" has 2 cells'],
    ['1,5,S\n1,6,S,a,b\n', 'line 2: The row "1,6,S,a,b" has 5 cells'],
    ['1,5,S\r\n1,,S\r\n', 'line 2: The key is empty'],
    ['1,0,1,5,1\n1,0,1,6,3\n', 'line 2: "3" is not a lock mode. The modes are 1 (S), 2 (X)'],
    ['1,0,1,5,1\n1,2,1,6,1\n', 'line 2: The second cell is "2"'],
    ['1,5,S\n1,"6,S\n2,7,S\n', 'line 2: A quoted cell is not closed'],
    ['1,5,S\n1,"6,S\n2,7",S\n', 'line 2: A quoted cell is not closed'],
    ['txn,lock,mode,Mode\n1,5,S,X\n', 'line 1: The columns "mode" and "Mode" could each'],
    ['txn,mode\nt1,S\n', 'line 1: The header has no column for the key'],
    ['1,5,S\n1,6,\x1b[2J\x9b\n', 'line 2: "\\u001b[2J\\u009b" is not a lock mode'],
    ['1,5,S\n\0\0\0', 'line 2: This is binary data'],
    ['txn,lock,mode\n', 'it holds no transactions'],
    ['', 'it holds no transactions'],
    ['PK\x03\x04', 'it is a zip archive'],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
  });

  it.each([
    ['a long line', () => `1,5,S\n1,${'k'.repeat(70_000)},S\n`, 'line 2: The line is longer than the limit of 65536'],
    ['an endless line', () => 'k'.repeat(1_000_000), 'line 1: The line is longer'],
    ['an endless transaction', () => '1,5,S\n'.repeat(1_000_001), 'line 1000001: Transaction "1" has more than'],
    ['half a UTF-16 character', () => Buffer.from('1,5,S\n', 'utf16le').subarray(0, -1), 'UTF-16 text is truncated'],
    ['a truncated gzip file', () => gzipSync('1,5,S\n').subarray(0, -3), 'the gzip archive is truncated'],
    ['a damaged gzip file', () => gzipSync('1,5,S\n').fill(1, 12, 20), 'the gzip archive is damaged'],
    [
      'other bytes behind the padding',
      () => Buffer.concat([gzipSync('1,5,S\n'), Buffer.from('\0\0more')]),
      'the gzip archive is damaged',
    ],
    ['a truncated xz file', () => XZ_TWENTY.subarray(0, -9), 'the xz archive is truncated'],
    ['a damaged xz file', () => Buffer.from(XZ_ONE_MORE).fill(1, 36, 40), 'the xz archive is damaged'],
  ])('refuses %s', async (_, content, message) => {
    await expect(read(content())).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });
});

describe('remembered ids', () => {
  it('reach back over the capacity, and over any opening run of consecutive integers', () => {
    const seen = new SeenIds(10);
    const add = (id: number) => seen.add(String(id), id);
    expect([...numbers(1000), ...numbers(100).map((at) => 2000 + 2 * at)].every(add)).toBe(true);
    expect([0, 999, 2180, 2198].map(add)).toEqual([false, false, false, false]);
    expect(add(2000)).toBe(true);
  });
});
