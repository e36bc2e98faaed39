import * as fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { causeOf, unreadable } from './causes.js';

export type Bytes = AsyncIterable<Buffer>;

/** A file to read, checked when it is made. Between two chunks it holds no handle, so thousands can be read at once. */
export class InputFile {
  private readonly stats: fs.Stats;
  /** How far any reading has come. */
  bytesRead = 0;

  constructor(readonly path: string) {
    try {
      this.stats = fs.statSync(path);
      fs.accessSync(path, fs.constants.R_OK);
    } catch (error) {
      throw unreadable(path, causeOf(error));
    }
  }

  /** False for a pipe or a device. */
  get repeatable(): boolean {
    return this.stats.isFile();
  }

  get sizeBytes(): number {
    return this.stats.size;
  }

  async *chunks(chunkBytes: number): Bytes {
    try {
      yield* this.repeatable ? this.byPosition(chunkBytes) : this.stream();
    } catch (error) {
      throw unreadable(this.path, causeOf(error));
    }
  }

  private stream(): Bytes {
    // Standard input may be a socket, which cannot be opened by name.
    return this.path === '/dev/stdin' ? process.stdin : fs.createReadStream(this.path);
  }

  private async *byPosition(chunkBytes: number): Bytes {
    for (let position = 0; position < this.sizeBytes; ) {
      const chunk = this.readAt(position, Math.min(chunkBytes, this.sizeBytes - position));
      position += chunk.length;
      this.bytesRead = Math.max(this.bytesRead, position);
      yield chunk;
      await nextTurn();
    }
  }

  private readAt(position: number, length: number): Buffer {
    const descriptor = fs.openSync(this.path, 'r');
    try {
      const chunk = Buffer.allocUnsafe(length);
      const read = fs.readSync(descriptor, chunk, 0, length, position);
      const { size, mtimeMs } = fs.fstatSync(descriptor);
      if (read === 0 || size !== this.sizeBytes || mtimeMs !== this.stats.mtimeMs) {
        throw new Error('it changed while it was being read');
      }
      return chunk.subarray(0, read);
    } finally {
      fs.closeSync(descriptor);
    }
  }
}

/** At least the first `count` bytes, if there are so many, and the whole stream again. */
export async function peek(bytes: Bytes, count: number): Promise<{ head: Buffer; all: Bytes }> {
  const rest = bytes[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < count) {
    const { done, value } = await rest.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Bytes {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return { head, all: all() };
}

export function startsWith(bytes: Buffer, hex: string): boolean {
  return bytes.toString('hex', 0, hex.length / 2) === hex;
}
