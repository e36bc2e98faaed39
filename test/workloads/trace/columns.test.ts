import { describe, expect, it } from 'vitest';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { KeyCounter } from '../../../src/workloads/trace/key-counter.js';
import { numbers } from '../feeds.js';
import { understand } from './reading.js';

const lines = (count, line) =>
  numbers(count)
    .map((at) => `${line(at)}\n`)
    .join('');

describe('a header in doubt', () => {
  it.each([
    ['id,session,key,mode\n1,a,k,X\n2,a,j,X\n', '"id" and "session" could each hold the transaction', 'a:k=X,j=X'],
    ['trx,table,row_id,mode\n1,a,7,X\n1,b,7,S\n', '"table" may be part of the key', '1:a|7=X,b|7=S'],
    ['lockid,Table Name,partition,lock_type,transaction_id\n9.1,t,NULL,SHARED,4\n', 'may be part of the key', '4:t=S'],
    ['trx,resource,mode,access\n1,k,S,write\n', '"mode" and "access" could each hold the mode', '1:k=X'],
  ])('%j is refused, with a flag that settles it', async (text, cause, brief) => {
    const { message } = await understand(text).catch((error) => error);
    expect(message).toContain('line 1: ');
    expect(message).toContain(cause);
    expect((await understand(text, { columns: /--columns (\S+)/.exec(message)[1] })).brief).toBe(brief);
  });

  it('is read as it says where it has our own names, with a warning', async () => {
    const read = await understand('txn,table,key,mode,note\n1,a,7,X,\n2,b,7,S,\n2,b,8,S,\n');
    expect(read).toMatchObject({ brief: '1:7=X 2:7=S,8=S', ignored: ['table', 'note'] });
    expect(read.warnings).toContain('--columns txn=txn,key=table+key,mode=mode');
  });

  it('is no doubt where the other columns cannot hold a role', async () => {
    const read = await understand('id,trx_id,session,resource,lock_type,mode\n1,4,9,k,RECORD,X\n');
    expect(read).toMatchObject({ brief: '4:k=X', warnings: '' });
  });
});

describe('columns and modes that are given', () => {
  it.each([
    ['100,1,W,hot\n101,1,R,cold\n', { columns: 'txn=2,key=4,mode=3' }],
    ['A title\nwhen,who,how,what\n100,1,W,hot\n101,1,R,cold\n', { columns: 'txn=2,key=4,mode=3' }],
    ['When,Who,How,The What\n100,1,W,hot\n101,1,R,cold\n', { columns: 'txn=who, KEY=the_what, mode=3' }],
    ['1,hot,U\n1,meta,Sch-S\n1,cold,7\n', { modes: 'u=x,7=S,Sch-S=skip' }],
    ['1\thot\tX,GAP\n1\tcold\tX\n', { modes: 'X,GAP=X,X=S' }],
    [
      'txn,e,key,mode\n1,0,hot,0\n1,0,cold,1\n1,1,hot,0\n',
      { columns: 'event=e', modes: '0=acquire,1=release,0=X,1=S' },
    ],
  ])('read %j', async (text, options) => {
    expect(await understand(text, options)).toMatchObject({ brief: '1:hot=X,cold=S', warnings: '' });
  });

  it('keep apart keys whose parts join to the same text, and allow a missing part', async () => {
    const { txns } = await understand('1,a|b,c,X\n1,a,b|c,X\n1,a,NULL,X\n1,\\N,a,X\n', {
      columns: 'txn=1,key=2+3,mode=4',
    });
    expect(new Set(txns[0].locks.map(({ key }) => key)).size).toBe(4);
  });

  it.each([
    ['txn,lock,mode\n1,5,S\n', 'key=row', '--columns names "row", but the columns are: txn, lock, mode'],
    ['txn,lock,mode\n1,5,S\n', 'type=9', '--columns names "9"'],
    ['1,5,S\n', 'key=2', 'Without a header, give txn, key and mode by number'],
    ['1,5,S\n', 'txn=1,key=2,mode=9', 'No line has all the columns'],
    ['1,5,Q\n2,6,S\n', 'txn=1,key=2,mode=3', 'line 1: "Q" is not a lock mode'],
    ['1,NULL,,S\n', 'txn=1,key=2+3,mode=4', 'line 1: Every column of the key is empty or NULL'],
    ['txn,a,a,mode\n1,5,6,S\n', 'key=a', 'The columns 2 and 3 are both called "a"'],
  ])('refuse %j with %s', async (text, columns, message) => {
    await expect(understand(text, { columns })).rejects.toThrow(message);
  });

  it.each([
    { columns: 'txn' },
    { columns: 'txn=0' },
    { columns: 'who=1' },
    { columns: 'txn=1,txn=2' },
    { modes: 'U=Q' },
    { modes: 'U=X,u=S' },
  ])('are checked as settings: %j', (given) =>
    expect(() => resolveSettings({ trace: 'a', ...given })).toThrow('must be like'),
  );

  it('need a trace', () => {
    expect(() => resolveSettings({ modes: 'U=X' })).toThrow('no trace is given');
  });

  it('are reported where no row has them', async () => {
    expect((await understand('1,5,S\n', { modes: 'Q=X' })).notes[0].text).toContain('no row had q');
  });
});

describe('a suspect reading', () => {
  it.each([
    ['no shared key', lines(9, (at) => `${1000 + at},${at},W,hot`), /No key is shared.*txn=1, key=2, mode=3, type=4/],
    ['one key', lines(9, (at) => `${at},k,X`), /Every lock is on one key/],
    [
      'lone locks',
      `txn,client,lock,mode\n${lines(8, (at) => `${at},${at >> 2},${at % 2},X`)}`,
      /one lock.*"client" groups the rows/,
    ],
    ['numbered rows', lines(12, (at) => `${at},${at >> 1},X,${at % 3}`), /one lock.*"2" groups the rows/],
    ['numbers for modes', 'txn,lock,mode\n1,5,1\n', /1 was read as S and 2 as X/],
    [
      'an action column',
      'txn,action,lock,mode\n1,0,5,S\n1,1,5,S\n',
      /may mark releases.*event=action --modes 0=acquire/,
    ],
    ['an unknown event', 'txn,event,lock,mode\n1,acquire,5,S\n1,steal,6,S\n', /"steal".*read as requests/],
    ['a table cut short', 'txn|lock|mode\n1|5|S\n(2 rows)\n', /counts 2 rows, but 1 were read/],
  ])('gets a warning: %s', async (_, text, warning) => {
    expect((await understand(text)).warnings).toMatch(warning);
  });

  it('is not seen in a sound file', async () => {
    expect((await understand(lines(600, (at) => `${at},0,${at % 7},${at % 50},${1 + (at % 2)}`))).warnings).toBe('');
  });
});

describe('the count of keys', () => {
  const counted = (capacity, keyOf) => {
    const keys = new KeyCounter(capacity);
    for (const at of numbers(30_000))
      keys.add({ id: '', locks: [0, 1].map(() => ({ key: keyOf(at % 20_000), mode: 'S' })) });
    return keys;
  };

  it.each([(at) => at, (at) => at * 2 ** 32, (at) => `k${at}`, (at) => 2n ** 60n + BigInt(at)])(
    'is exact, and past its capacity an estimate',
    (keyOf) => {
      expect(counted(20_000, keyOf)).toMatchObject({ distinct: 20_000, shared: 10_000, exact: true });
      const { distinct, shared, exact } = counted(4096, keyOf);
      expect(exact).toBe(false);
      expect(Math.abs(distinct / 20_000 - 1)).toBeLessThan(0.1);
      expect(Math.abs(shared / 10_000 - 1)).toBeLessThan(0.1);
    },
  );
});
