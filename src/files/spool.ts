import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RunError } from '../protocol/errors.js';
import { causeOf } from './causes.js';
import { type Bytes, InputFile } from './input-file.js';

const FIRST_PIECE_BYTES = 1 << 16;
/** Each piece is unpacked from the start of the archive. Growing pieces keep the repeated work in proportion. */
const GROWTH = 4;

let folder: string | undefined;
let piecesMade = 0;
let piecesInUse = 0;
let lastJob: Promise<unknown> = Promise.resolve();

function removeFolder(): void {
  if (folder) rmSync(folder, { recursive: true, force: true });
  folder = undefined;
  process.off('exit', removeFolder);
}

function onDisk<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw new RunError(`Cannot unpack the trace into ${tmpdir()}: ${causeOf(error)}. Set TMPDIR to another folder.`);
  }
}

function newPiece(): string {
  if (!folder) {
    folder = onDisk(() => mkdtempSync(join(tmpdir(), 'lockloom-')));
    process.once('exit', removeFolder);
  }
  return join(folder, String(piecesMade++));
}

/** Saves the bytes from `from` to `to`, and says whether more may follow. */
async function savePiece(bytes: Bytes, from: number, to: number, piece: string): Promise<boolean> {
  let position = 0;
  onDisk(() => appendFileSync(piece, ''));
  for await (const chunk of bytes) {
    const wanted = chunk.subarray(Math.max(0, from - position), to - position);
    if (wanted.length > 0) onDisk(() => appendFileSync(piece, wanted));
    position += chunk.length;
    if (position >= to) return true;
  }
  return false;
}

/**
 * The same bytes as `open()`, by way of temporary files. An xz decoder holds 8 MB or more, too much for a folder of
 * thousands that are all read in turn. This way one decoder runs at a time.
 */
export async function* spooled(open: () => Promise<Bytes>, chunkBytes: number): Bytes {
  for (let from = 0, to = FIRST_PIECE_BYTES, more = true; more; from = to, to *= GROWTH) {
    const piece = newPiece();
    piecesInUse++;
    try {
      const job = lastJob.then(async () => savePiece(await open(), from, to, piece));
      lastJob = job.catch(() => {});
      more = await job;
      yield* new InputFile(piece).chunks(chunkBytes);
    } finally {
      rmSync(piece, { force: true });
      if (--piecesInUse === 0) removeFolder();
    }
  }
}
