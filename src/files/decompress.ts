import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, messageOf } from '../protocol/errors.js';
import { codeOf, unreadable } from './causes.js';
import { gunzip } from './gunzip.js';
import { type Bytes, peek, startsWith } from './input-file.js';

export type Compression = 'gzip' | 'xz';

const XZ_MAGIC = Buffer.from('fd377a585a00', 'hex');
/** xz-decompress ends its messages with a status of XZ Embedded. */
const XZ_UNSUPPORTED = /code [2346]$/;
const XZ_OUT_OF_INPUT = /code 8$/;

const OTHER_ARCHIVES: Readonly<Record<string, string>> = {
  '504b0304': 'a zip archive or a spreadsheet; unpack it, or save it as CSV',
  d0cf11e0: 'a spreadsheet; save it as CSV',
  '28b52ffd': 'compressed with zstd; unpack it, or use gzip or xz',
  '425a68': 'compressed with bzip2; unpack it, or use gzip or xz',
  '377abcaf': 'a 7-Zip archive; unpack it, or use gzip or xz',
};

/** xz-decompress runs one stream at a time and makes a second one wait. A copy of the module for each lifts that. */
function loadXz(): typeof import('xz-decompress') {
  const require = createRequire(import.meta.url);
  delete require.cache[require.resolve('xz-decompress')];
  return require('xz-decompress');
}

/** `cat a.xz b.xz` is a valid file, but the decoder would stop after `a`. So each stream gets a decoder of its own. */
async function* unxz(bytes: Bytes): Bytes {
  const { XzReadableStream } = loadXz();
  const source = bytes[Symbol.asyncIterator]();
  let pending: Buffer = Buffer.alloc(0);
  let ended = false;

  async function* oneStream(): Bytes {
    for (let searchFrom = 1; ; ) {
      const next = pending.indexOf(XZ_MAGIC, searchFrom);
      const safe = next >= 0 ? next : ended ? pending.length : pending.length - XZ_MAGIC.length;
      if (safe > 0) {
        const part = pending.subarray(0, safe);
        pending = pending.subarray(safe);
        searchFrom = 0;
        yield part;
      }
      if (next >= 0 || ended) return;
      const { done, value } = await source.next();
      if (done) ended = true;
      else pending = Buffer.concat([pending, value]);
    }
  }

  try {
    do {
      const parts = oneStream()[Symbol.asyncIterator]();
      const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
        const { done, value } = await parts.next();
        if (done) controller.close();
        else controller.enqueue(value);
      };
      const reader = new XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 })).getReader();
      for (let read = await reader.read(); !read.done; read = await reader.read()) {
        yield Buffer.from(read.value.buffer, read.value.byteOffset, read.value.length);
        // One chunk of input may unpack for seconds, and Ctrl-C must get through.
        await nextTurn();
      }
      // Only padding may follow the end of a stream.
      for (let part = await parts.next(); !part.done; part = await parts.next()) {
        if (part.value.some((byte) => byte !== 0)) throw new Error('stray bytes');
      }
    } while (pending.length > 0);
  } finally {
    await source.return?.();
  }
}

async function* explained(unpacked: Bytes, path: string, compression: Compression): Bytes {
  try {
    yield* unpacked;
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (XZ_UNSUPPORTED.test(messageOf(error))) {
      throw unreadable(path, 'it uses an xz option that is not supported; pack it again with plain `xz`');
    }
    const cutOff = codeOf(error) === 'Z_BUF_ERROR' || XZ_OUT_OF_INPUT.test(messageOf(error));
    throw unreadable(path, `the ${compression} archive is ${cutOff ? 'truncated' : 'damaged'}; copy or pack it again`);
  }
}

/** Recognises gzip and xz from the first bytes. Anything else passes through. */
export async function decompress(
  path: string,
  bytes: Bytes,
  chunkBytes: number,
): Promise<{ compression?: Compression; unpacked: Bytes }> {
  const { head, all } = await peek(bytes, XZ_MAGIC.length);
  if (startsWith(head, '1f8b'))
    return { compression: 'gzip', unpacked: explained(gunzip(all, chunkBytes), path, 'gzip') };
  if (startsWith(head, 'fd377a')) return { compression: 'xz', unpacked: explained(unxz(all), path, 'xz') };
  for (const [magic, kind] of Object.entries(OTHER_ARCHIVES)) {
    if (startsWith(head, magic)) throw unreadable(path, `it is ${kind}`);
  }
  return { unpacked: all };
}
