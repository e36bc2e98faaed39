import { setImmediate as nextTurn } from 'node:timers/promises';
import { BlockStore } from '../../files/block-store.js';
import { causeOf, unreadable } from '../../files/causes.js';
import { type Compression, decompress } from '../../files/decompress.js';
import { type Bytes, InputFile } from '../../files/input-file.js';
import { spooled } from '../../files/spool.js';
import { linesOf } from '../../files/text.js';
import { TextSorter } from '../../files/text-sorter.js';
import { filesOf } from '../../files/trace-folder.js';
import type { TraceOptions } from '../../protocol/settings.js';
import type { Transaction } from '../../protocol/transaction.js';
import { type Choices, choicesOf } from './context.js';
import { storedTransaction } from './locks/scattered-rows.js';
import type { Understood } from './reading.js';
import { MAX_LINE_CHARS, TraceParser } from './trace-parser.js';

// Files that are read side by side share these budgets.
const CHUNK_BYTES = { inAll: 2 ** 20, least: 2 ** 11, most: 2 ** 15 };
const REMEMBERED_IDS = { inAll: 2 ** 18, least: 2 ** 6, most: 2 ** 16 };
const OPENING_ROWS = { inAll: 2 ** 17, least: 2 ** 6, most: 2 ** 13 };
const GROUPED_BYTES = { inAll: 2 ** 24, least: 2 ** 14, most: 2 ** 22 };
const LIVE_DECODERS: Record<Compression, number> = { gzip: 256, xz: 8 };

function partOf({ inAll, least, most }: typeof CHUNK_BYTES, files: number): number {
  return Math.max(least, Math.min(most, Math.floor(inAll / files)));
}

/** One stream of a trace. */
export class TraceFile extends InputFile {
  compression?: Compression;
  /** What the reading that has come furthest knows of the file. */
  understood?: Understood;
  /** Scattered rows are grouped once, however often the file is opened. */
  private grouped?: BlockStore;

  constructor(
    path: string,
    readonly choices: Choices,
  ) {
    super(path);
  }

  /** The file's transactions, some at a time. `files` is how many files are being read side by side. */
  async *transactions(files: number): AsyncGenerator<Transaction[], void> {
    if (!this.grouped) {
      const limits = { rememberedIds: partOf(REMEMBERED_IDS, files), openingRows: partOf(OPENING_ROWS, files) };
      const parser = new TraceParser(this.path, this.choices, { ...limits, sorter: () => new TextSorter() });
      for await (const lines of linesOf(this.path, await this.unpacked(files), MAX_LINE_CHARS)) {
        const txns = parser.read(lines);
        const { understood } = parser;
        if (understood && understood.lines > (this.understood?.lines ?? 0)) this.understood = understood;
        if (txns.length > 0) yield txns;
      }
      const rest = await parser.end();
      this.understood = parser.understood;
      if (Array.isArray(rest)) return yield rest;
      const store = new BlockStore(partOf(GROUPED_BYTES, files));
      await rest.drain((text) => store.add(text));
      this.grouped = store;
    }
    const blocks = this.grouped.endBlock();
    for (let block = 0; block < blocks; block++) {
      this.bytesRead = (this.sizeBytes * (block + 1)) / blocks;
      yield this.grouped.block(block).map(storedTransaction);
      await nextTurn();
    }
  }

  /** Frees what is kept for opening the file again. */
  forget(): void {
    this.grouped?.close();
    this.grouped = undefined;
  }

  private async unpacked(files: number): Promise<Bytes> {
    const chunkBytes = partOf(CHUNK_BYTES, files);
    const open = (size: number): ReturnType<typeof decompress> => decompress(this.path, this.chunks(size), size);
    const { compression, unpacked } = await open(chunkBytes);
    this.compression = compression;
    if (!compression || !this.repeatable || files <= LIVE_DECODERS[compression]) return unpacked;
    return spooled(async () => (await open(CHUNK_BYTES.most)).unpacked, chunkBytes);
  }
}

function pathsIn(path: string): string[] {
  let paths: string[];
  try {
    paths = filesOf(path);
  } catch (error) {
    throw unreadable(path, causeOf(error));
  }
  if (paths.length === 0) throw unreadable(path, 'there is no trace file directly in this folder');
  const all = new Set(paths);
  const copy = paths.find((file) => /\.(gz|xz)$/.test(file) && all.has(file.slice(0, -3)));
  if (copy) throw unreadable(path, `it holds both ${copy} and its unpacked copy; remove one, or name the files`);
  return paths;
}

/** The streams that these files and folders stand for. */
export function traceFiles(paths: readonly string[], options: TraceOptions = {}): TraceFile[] {
  const choices = choicesOf(options);
  return paths.flatMap(pathsIn).map((path) => new TraceFile(path, choices));
}

export function fractionRead(files: readonly TraceFile[]): number {
  const sum = (field: 'bytesRead' | 'sizeBytes'): number => files.reduce((bytes, file) => bytes + file[field], 0);
  return sum('bytesRead') / Math.max(1, sum('sizeBytes'));
}
