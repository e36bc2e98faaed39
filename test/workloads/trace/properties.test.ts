import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decompress } from '../../../src/files/decompress.js';
import { linesOf } from '../../../src/files/text.js';
import { TextSorter } from '../../../src/files/text-sorter.js';
import { InputError } from '../../../src/protocol/errors.js';
import { MODE_NAMES } from '../../../src/protocol/modes.js';
import { canonicalKey } from '../../../src/protocol/transaction.js';
import { choicesOf } from '../../../src/workloads/trace/context.js';
import { storedTransaction } from '../../../src/workloads/trace/locks/scattered-rows.js';
import { TraceParser } from '../../../src/workloads/trace/trace-parser.js';
import { ENCODINGS } from '../../files/scratch.js';
import { XZ_ONE_MORE, XZ_TWENTY } from './reading.js';

async function readInChunks(bytes: Buffer, size: number, openingRows = 100) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const parser = new TraceParser('trace', choicesOf({}), {
    rememberedIds: 100,
    openingRows,
    sorter: () => new TextSorter(),
  });
  const txns = [];
  for await (const lines of linesOf('trace', (await decompress('trace', chunks(), 64)).unpacked, 1000)) {
    txns.push(...parser.read(lines));
  }
  const rest = await parser.end();
  if (Array.isArray(rest)) txns.push(...rest);
  else await rest.drain((text) => txns.push(storedTransaction(text)));
  return txns.map(({ id, locks }) => ({ id, locks }));
}

const SPELLINGS = {
  NL: ['NL'],
  IS: ['IS', 'intent-shared'],
  IX: ['IX', 'ix'],
  S: ['S', 'shared', 'Read', 'r'],
  SIX: ['SIX', 'six'],
  X: ['X', 'WRITE', 'exclusive', 'w'],
};

const key = fc.oneof(
  fc.bigInt(0n, 2n ** 64n - 1n).map(String),
  fc.nat(999).map(String),
  // Some runs of Windows-1252 letters, such as é€€, are valid UTF-8 too, and no reader could tell.
  fc.string({ unit: fc.constantFrom('ée', '€', ...'ab ,;|"#'), maxLength: 6 }).map((text) => `k${text}y`),
);
const lock = fc.record({ key, mode: fc.constantFrom(...MODE_NAMES), spelling: fc.nat(3) });
const transactions = fc.uniqueArray(
  fc.record({ id: fc.nat(9999).map(String), locks: fc.array(lock, { minLength: 1, maxLength: 4 }) }),
  {
    selector: ({ id }) => id,
    minLength: 1,
    maxLength: 6,
  },
);

const style = fc.record({
  format: fc.constantFrom('four', 'five', 'header'),
  order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
  separator: fc.constantFrom(',', ';', '\t', ' '),
  quoteAll: fc.boolean(),
  padding: fc.constantFrom('', '  '),
  title: fc.constantFrom([], ['Lock trace of a test run'], ['# made by a script', '']),
  between: fc.constantFrom([], [''], ['# note']),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  endsInLineEnd: fc.boolean(),
  encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
  gzip: fc.boolean(),
});

function saved(
  txns,
  { format, order, separator, quoteAll, padding, title, between, lineEnd, endsInLineEnd, encoding, gzip },
) {
  const cell = (text) =>
    padding + (quoteAll || /[ ,;|"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text) + padding;
  const cellsOf = (id, { key, mode, spelling }) => {
    if (format === 'five') return [id, '0', '1', key, { S: '1', X: '2' }[mode] ?? mode];
    const four = [id, key, SPELLINGS[mode][spelling] ?? mode, 'neword'];
    return format === 'four' ? four : order.map((column) => four[column]);
  };
  const header = format === 'header' ? [order.map((column) => ['TXN', 'Lock', 'mode', 'extra'][column])] : [];
  const rows = [...header, ...txns.flatMap(({ id, locks }) => locks.map((lock) => cellsOf(id, lock)))];
  const lines = [...title, ...rows.flatMap((cells) => [cells.map(cell).join(separator), ...between])];
  const bytes = ENCODINGS[encoding](lines.join(lineEnd) + (endsInLineEnd ? lineEnd : ''));
  return gzip ? gzipSync(bytes) : bytes;
}

const chunkSize = fc.integer({ min: 1, max: 200 });
const outcome = (reading) => reading.catch((error) => (error instanceof InputError ? error : Promise.reject(error)));

describe('the trace reader', () => {
  it('reads the same transactions however they were saved and chunked', async () => {
    const property = fc.asyncProperty(transactions, style, chunkSize, async (txns, how, size) => {
      const clean = txns.map(({ id, locks }) => ({
        id,
        locks: locks.map(({ key, mode }) => ({ key: canonicalKey(key), mode })),
      }));
      expect(await readInChunks(saved(txns, how), size)).toEqual(clean);
    });
    await fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it('meets any damage with transactions or an InputError, whatever the chunks', async () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from('",; \r\n#0x\xff', 'latin1'))), {
      maxLength: 4,
    });
    const property = fc.asyncProperty(transactions, style, damage, chunkSize, async (txns, how, changes, size) => {
      const bytes = saved(txns, { ...how, encoding: 'UTF-8', gzip: false });
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      expect(await outcome(readInChunks(bytes, size))).toEqual(await outcome(readInChunks(bytes, bytes.length)));
    });
    await fc.assert(property, { seed: 2, numRuns: 600 });
  });

  it('refuses an archive that is cut anywhere', async () => {
    const archive = fc.constantFrom(gzipSync('1,5,S\n2,6,X\n3,7,S\n'), XZ_ONE_MORE);
    const property = fc.asyncProperty(archive, fc.nat(), chunkSize, async (bytes, cut, size) => {
      await expect(readInChunks(bytes.subarray(0, 3 + (cut % (bytes.length - 3))), size)).rejects.toThrow('truncated');
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it('reads every gzip member, whatever zeros lie between', async () => {
    const members = fc.array(fc.tuple(fc.constantFrom(1, 2, 300), fc.constantFrom(0, 1, 2, 512)), {
      minLength: 1,
      maxLength: 4,
    });
    const property = fc.asyncProperty(members, chunkSize, async (parts, size) => {
      const bytes = parts.flatMap(([rows, zeros], id) => [gzipSync(`${id},5,S\n`.repeat(rows)), Buffer.alloc(zeros)]);
      const txns = await readInChunks(Buffer.concat(bytes), size);
      expect(txns.map(({ locks }) => locks.length)).toEqual(parts.map(([rows]) => rows));
    });
    await fc.assert(property, { seed: 4, numRuns: 60 });
  });

  it('reads a row far into a file as it reads a first row', async () => {
    const cell = fc.constantFrom(
      '7',
      '7',
      '8',
      '8',
      'S',
      'X',
      '0',
      '1',
      '007',
      ' 7',
      '',
      '"7"',
      'GAP',
      'NULL',
      'AUTO-INC',
    );
    const start = fc.constantFrom(
      ['', '1,5,S\n1,5,X\n'],
      ['', '1,0,1,5,1\n1,0,1,5,2\n'],
      ['key,txn,mode,type\n', '5,1,S\n5,1,X\n'],
    );
    const rows = fc.array(
      fc.oneof(fc.array(cell, { minLength: 2, maxLength: 6 }), fc.tuple(cell, cell, fc.constant('X'), cell)),
      { maxLength: 2 },
    );
    const property = fc.asyncProperty(start, rows, async ([header, opening], more) => {
      const after = async (copies) => {
        const bytes = Buffer.from(header + opening.repeat(copies) + more.map((cells) => `${cells}\n`).join(''));
        const txns = await outcome(readInChunks(bytes, bytes.length, 1000));
        if (txns instanceof InputError) return txns.message.replace(/line \d+/, '');
        return txns.map(({ id, locks }, at) => ({ id, locks: locks.slice(at === 0 ? 2 * copies : 0) }));
      };
      expect(await after(130)).toEqual(await after(1));
    });
    await fc.assert(property, { seed: 5, numRuns: 400 });
  });

  it.each([1, 5, 7])('finds the seam of two xz streams in chunks of %i bytes', async (size) => {
    expect(await readInChunks(Buffer.concat([XZ_ONE_MORE, XZ_TWENTY]), size)).toHaveLength(21);
  });
});
