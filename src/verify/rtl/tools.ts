import { type ChildProcess, spawn } from 'node:child_process';
import { pipeline, Readable, type Writable } from 'node:stream';

export interface Ended {
  readonly status: number | null;
  readonly signal: string | null;
  /** Standard output and error together. Of a flood, only the start and the end. */
  readonly output: string;
}

interface ToolOptions {
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: Iterable<Uint8Array>;
  /** Takes each line that the program writes to descriptor 3. */
  readonly onReport?: (line: string) => void;
}

const KEPT_CHARS = 1 << 18;
const running = new Set<ChildProcess>();

/** Each tool leads a process group, so that this also ends what it has started, such as a compiler's passes. */
function endTools(): void {
  for (const { pid } of running) {
    try {
      if (pid !== undefined) process.kill(-pid, 'SIGKILL');
    } catch {
      // It has just ended by itself.
    }
  }
}
process.prependListener('exit', endTools);

/** Runs a program to its end, without a shell. It rejects only if the program cannot be started. */
export function runTool(program: string, args: readonly string[], options: ToolOptions = {}): Promise<Ended> {
  const env = { ...process.env, ...options.env };
  const child = spawn(program, args, { env, detached: true, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] });
  running.add(child);
  let [output, report] = ['', ''];
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      if (output.length > 2 * KEPT_CHARS) output = `${output.slice(0, KEPT_CHARS)}\n${output.slice(-KEPT_CHARS / 2)}`;
    });
  }
  (child.stdio[3] as Readable).setEncoding('utf8').on('data', (text: string) => {
    const lines = (report + text).split('\n');
    report = lines.pop() ?? '';
    for (const line of lines) options.onReport?.(line);
  });
  // A program that stops reading has failed, and its own report says why.
  pipeline(Readable.from(options.input ?? []), child.stdin as Writable, () => {});
  return new Promise<Ended>((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, output }));
  }).finally(() => running.delete(child));
}
