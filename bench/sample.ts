import { spawn, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** One run of one command, in a fresh process. */
export interface Sample {
  /** From the start of the process to its end. */
  readonly processSeconds: number;
  /** The emulation alone, with its workload and its warm-up. */
  readonly seconds: number;
  readonly cycles: number;
  readonly events: number;
  readonly txns: number;
  readonly gets: number;
  readonly megabytes: number;
}

export interface Subject {
  readonly name: string;
  sample(): Sample;
}

const fileAt = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export function script(path: string, args: readonly string[] = []): Sample {
  const preload = new URL('peak-memory.js', import.meta.url).href;
  const startedAt = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--import', preload, fileAt(path), ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const processSeconds = (performance.now() - startedAt) / 1000;
  const [, stdout, stderr, kilobytes] = output;
  if (status !== 0) throw new Error(`${args.join(' ')} failed: ${stderr}`);
  const { host, result } = stdout?.startsWith('{') ? JSON.parse(stdout) : { host: undefined, result: undefined };
  return {
    processSeconds,
    seconds: host?.wallSeconds ?? processSeconds,
    cycles: result?.cycles ?? 0,
    events: host?.events ?? 0,
    txns: result?.txns.total ?? 0,
    gets: result?.locks.gets ?? 0,
    megabytes: (Number(kilobytes) * 1024) / 1e6,
  };
}

export const lockloom = (args: readonly string[]): Sample => script('../dist/cli/main.js', args);

export function besideBusyProcess({ name, sample }: Subject): Subject {
  return {
    name: `${name}, beside a busy process`,
    sample() {
      // It ends by itself, should the benchmark be killed first.
      const busy = spawn(process.execPath, ['-e', 'for (const end = Date.now() + 300e3; Date.now() < end; );']);
      try {
        return sample();
      } finally {
        busy.kill();
      }
    },
  };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export interface Measure {
  readonly name: string;
  readonly unit: string;
  /** From one round: one sample of each of the group's subjects, in their order. */
  of(round: readonly Sample[]): number;
}

/** Subjects that run in turn, so that each ratio compares neighbours in time. */
export interface Group {
  readonly subjects: readonly Subject[];
  readonly measures: readonly Measure[];
}
