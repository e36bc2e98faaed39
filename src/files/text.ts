import { isUtf8 } from 'node:buffer';
import { codeOf, faultAt, unreadable } from './causes.js';
import { type Bytes, peek, startsWith } from './input-file.js';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const MAX_BYTES_A_CHAR = 4;
/** Windows programs that translate line ends twice write CR CR LF. */
const LINE_END = /\r\r?\n|\r|\n/;

const windows1252 = new TextDecoder('windows-1252');

/** Without a byte-order mark, UTF-16 shows by the zero half of its first ASCII characters. */
function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (startsWith(head, 'fffe') || (head[0] > 0 && head[1] === 0 && head[3] === 0)) return 'utf-16le';
  if (startsWith(head, 'feff') || (head[1] > 0 && head[0] === 0 && head[2] === 0)) return 'utf-16be';
  return undefined;
}

async function* fromUtf16(path: string, bytes: Bytes, encoding: string): AsyncIterable<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true });
    yield decoder.decode();
  } catch (error) {
    if (codeOf(error) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    throw unreadable(path, 'its UTF-16 text is truncated or damaged');
  }
}

/** Bytes that are not UTF-8 are taken as Windows-1252. Deciding for each run of them, chunk sizes cannot matter. */
function decodeLines(block: Buffer): string {
  if (isUtf8(block)) return block.toString();
  return block.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const bytes = Buffer.from(run, 'latin1');
    // Without `stream`, some versions of Node decode this code page as Latin-1.
    return isUtf8(bytes) ? bytes.toString() : windows1252.decode(bytes, { stream: true });
  });
}

async function* fromEightBit(bytes: Bytes, maxLineChars: number): AsyncIterable<string> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const block = Buffer.concat([rest, chunk]);
    const lineEnd = Math.max(block.lastIndexOf(LINE_FEED), block.lastIndexOf(CARRIAGE_RETURN)) + 1;
    const end = block.length - lineEnd > maxLineChars * MAX_BYTES_A_CHAR ? block.length : lineEnd;
    rest = block.subarray(end);
    yield decodeLines(block.subarray(0, end));
  }
  yield decodeLines(rest);
}

/** The lines of a text in any usual encoding and with any line ends, some at a time. */
export async function* linesOf(path: string, bytes: Bytes, maxLineChars: number): AsyncIterable<string[]> {
  const { head, all } = await peek(bytes, 4);
  if (startsWith(head, 'fffe0000') || startsWith(head, '0000feff'))
    throw unreadable(path, 'it is UTF-32; save it as UTF-8');
  const utf16 = utf16Of(head);
  let rest = '';
  let count = 0;
  for await (const part of utf16 ? fromUtf16(path, all, utf16) : fromEightBit(all, maxLineChars)) {
    const text = rest + part;
    // A carriage return at the end may be the first half of a line end.
    const held = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    const lines = text.includes('\r') ? text.slice(0, text.length - held.length).split(LINE_END) : text.split('\n');
    if (text.includes('\0')) {
      const line = count + lines.findIndex((line) => line.includes('\0')) + 1;
      throw faultAt(path, line, 'This is binary data, not text. If the file is a tar archive, unpack it first.');
    }
    const long = text.length > maxLineChars ? lines.findIndex((line) => line.length > maxLineChars) : -1;
    if (long >= 0)
      throw faultAt(path, count + long + 1, `The line is longer than the limit of ${maxLineChars} characters.`);
    rest = lines.pop() + held;
    if (count === 0 && lines.length > 0) lines[0] = lines[0].replace(/^\ufeff+/, '');
    count += lines.length;
    yield lines;
  }
  // DOS tools end a file with Ctrl-Z.
  const last = rest.replace(/^\ufeff+|\r+$/g, '').replaceAll('\x1a', '');
  if (last !== '') yield [last];
}
