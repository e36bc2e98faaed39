import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunError } from '../protocol/errors.js';
import { causeOf } from './causes.js';

const BLOCK_CHARS = 2 ** 14;
const abandoned = new FinalizationRegistry<number>(closeSync);

/**
 * Texts without a zero character, in blocks. Beyond `memoryBytes` they go to a temporary file that has no name, so
 * that it is gone however the process ends.
 */
export class BlockStore {
  private readonly blocks: (Buffer | { position: number; length: number })[] = [];
  private pending: string[] = [];
  private pendingChars = 0;
  private descriptor?: number;
  private fileBytes = 0;

  constructor(private memoryBytes: number) {}

  add(text: string): void {
    this.pending.push(text);
    this.pendingChars += text.length;
    if (this.pendingChars >= BLOCK_CHARS) this.endBlock();
  }

  /** Returns the number of blocks so far. */
  endBlock(): number {
    if (this.pending.length === 0) return this.blocks.length;
    const bytes = Buffer.from(this.pending.join('\0'));
    this.pending = [];
    this.pendingChars = 0;
    this.memoryBytes -= bytes.length;
    return this.blocks.push(this.memoryBytes >= 0 ? bytes : this.write(bytes));
  }

  block(index: number): string[] {
    const block = this.blocks[index];
    if (Buffer.isBuffer(block)) return block.toString().split('\0');
    const bytes = Buffer.allocUnsafe(block.length);
    readSync(this.descriptor as number, bytes, 0, block.length, block.position);
    return bytes.toString().split('\0');
  }

  close(): void {
    this.blocks.length = 0;
    if (abandoned.unregister(this)) closeSync(this.descriptor as number);
  }

  private write(bytes: Buffer): { position: number; length: number } {
    try {
      if (this.descriptor === undefined) {
        const path = join(tmpdir(), `lockloom-${randomUUID()}`);
        this.descriptor = openSync(path, 'wx+', 0o600);
        abandoned.register(this, this.descriptor, this);
        unlinkSync(path);
      }
      writeFileSync(this.descriptor, bytes);
    } catch (error) {
      throw new RunError(`Cannot sort the trace in ${tmpdir()}: ${causeOf(error)}. Set TMPDIR to another folder.`);
    }
    this.fileBytes += bytes.length;
    return { position: this.fileBytes - bytes.length, length: bytes.length };
  }
}
