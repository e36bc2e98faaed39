import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError, RunError } from '../protocol/errors.js';
import { causeOf, codeOf } from './causes.js';
import { filesOf, mayBeTrace } from './trace-folder.js';

export interface OutputFile {
  write(data: string | Uint8Array): void;
  /** Puts the file in its place. Until then, an earlier file of that name is untouched. */
  commit(): void;
  /** Drops what was written. It does nothing after `commit`, so it can stand in a `finally`. */
  discard(): void;
}

const BUFFER_CHARS = 1 << 16;
const OWN_DESCRIPTOR = /^\/dev\/(?:(stdout)|(stderr)|fd\/(\d+))$/;

const unfinished = new Set<OutputFile>();
process.on('exit', () => {
  for (const file of unfinished) file.discard();
});

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += fs.writeSync(descriptor, bytes, written);
    } catch (error) {
      // Node makes its own pipes non-blocking, so a slow reader shows up as EAGAIN.
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Where the bytes go, and what finishing or giving up means there. */
interface Destination {
  readonly descriptor: number;
  finish(): void;
  abandon(): void;
}

function device(path: string): Destination {
  const descriptor = fs.openSync(path, 'w');
  const close = (): void => fs.closeSync(descriptor);
  return { descriptor, finish: close, abandon: close };
}

function replacement(path: string, earlier: fs.Stats | undefined): Destination {
  const target = earlier ? fs.realpathSync(path) : resolve(path);
  if (earlier) fs.accessSync(target, fs.constants.W_OK);
  const temporary = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomBytes(4).toString('hex')}.tmp`);
  const descriptor = fs.openSync(temporary, 'wx', earlier?.mode);
  let open = true;
  const close = (): void => {
    if (!open) return;
    open = false;
    fs.closeSync(descriptor);
  };
  return {
    descriptor,
    finish() {
      close();
      fs.renameSync(temporary, target);
    },
    abandon() {
      close();
      fs.rmSync(temporary, { force: true });
    },
  };
}

function isAmong(file: fs.Stats, paths: readonly string[]): boolean {
  return paths.some((path) => {
    const other = fs.statSync(path, { throwIfNoEntry: false });
    return other?.dev === file.dev && other.ino === file.ino;
  });
}

function checkPlace(path: string, earlier: fs.Stats | undefined, inputs: readonly string[]): void {
  const folder = fs.statSync(dirname(path), { throwIfNoEntry: false });
  if (!folder) throw new Error(`the folder ${dirname(path)} does not exist`);
  const inputFiles = (): string[] => inputs.filter((input) => fs.existsSync(input)).flatMap(filesOf);
  if (earlier && isAmong(earlier, inputFiles())) throw new Error('it is an input of this command');
  if (mayBeTrace(basename(path)) && isAmong(folder, inputs)) {
    throw new Error('it would become a part of the trace in that folder');
  }
}

/** Whether a command's own result on standard output would get mixed into this file. */
export function isStandardOutput(path: string): boolean {
  return path === '/dev/stdout' || path === '/dev/fd/1';
}

function destinationOf(path: string, inputs: readonly string[]): Destination {
  const [own, stdout, stderr, number] = OWN_DESCRIPTOR.exec(path) ?? [];
  if (own) {
    // Opening it by name would truncate a file that the shell appends to, and fails on a socket.
    const descriptor = stdout ? 1 : stderr ? 2 : Number(number);
    fs.fstatSync(descriptor);
    return { descriptor, finish: () => {}, abandon: () => {} };
  }
  const earlier = fs.statSync(path, { throwIfNoEntry: false });
  if (earlier?.isDirectory() || /[\\/]$/.test(path)) throw new Error('it is a folder; give the name of a file');
  if (earlier && !earlier.isFile()) return device(path);
  checkPlace(path, earlier, inputs);
  return replacement(path, earlier);
}

class BufferedFile implements OutputFile {
  private text = '';
  private readerLeft = false;

  constructor(
    private readonly path: string,
    private readonly destination: Destination,
  ) {
    unfinished.add(this);
  }

  write(data: string | Uint8Array): void {
    if (typeof data === 'string') this.text += data;
    if (typeof data !== 'string' || this.text.length >= BUFFER_CHARS) this.flush();
    if (typeof data !== 'string') this.send(data);
  }

  commit(): void {
    this.flush();
    this.attempt(() => this.destination.finish());
    unfinished.delete(this);
  }

  discard(): void {
    if (unfinished.delete(this)) this.destination.abandon();
  }

  private flush(): void {
    const { text } = this;
    this.text = '';
    this.send(Buffer.from(text));
  }

  private send(bytes: Uint8Array): void {
    if (!this.readerLeft) this.attempt(() => writeAll(this.destination.descriptor, bytes));
  }

  private attempt(step: () => void): void {
    if (!unfinished.has(this)) throw new RunError(`Cannot write ${this.path}: it is already closed.`);
    try {
      step();
    } catch (error) {
      if (codeOf(error) !== 'EPIPE') {
        this.discard();
        throw new RunError(`Cannot write ${this.path}: ${causeOf(error)}.`);
      }
      // A reader such as `head` has seen enough. On standard output, the command line's own handler ends the process.
      this.readerLeft = true;
      if (this.destination.descriptor === 1) process.stdout.emit('error', error);
    }
  }
}

/**
 * Opens a result file, so that a bad path is refused before the work starts. A regular file is written under a
 * temporary name beside it; a device or pipe directly. `inputs` are files and trace folders that it must not replace.
 */
export function openOutput(path: string, inputs: readonly string[] = []): OutputFile {
  if (path === '') throw new InputError('The name of the output file is empty.');
  try {
    return new BufferedFile(path, destinationOf(path, inputs));
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${causeOf(error)}.`);
  }
}
