import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

type Read = (path: string) => string;

/** Any of these files may be missing or closed to us, and all are outside Linux. That means no quota. */
function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** `mountinfo` writes a space in a path as `\040`. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));

/** The folders of this process's control group and of those above it, as far as they are mounted. */
function groupFolders(read: Read, version: 1 | 2): string[] {
  const member = version === 2 ? /^0::(.*)$/m : /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(.*)$/m;
  const mounted = version === 2 ? / - cgroup2 / : / - cgroup \S+ (\S*,)?cpu(,|$)/;
  const group = member.exec(read('/proc/self/cgroup'))?.[1];
  if (group === undefined || group.split('/').includes('..')) return [];
  const mounts = read('/proc/self/mountinfo').split('\n');
  return mounts
    .filter((line) => mounted.test(line))
    .flatMap((line) => {
      const [root, folder] = line.split(' ').slice(3, 5).map(unescaped);
      const names = posix.relative(root, group).split('/');
      if (names[0] === '..') return [];
      return [folder, ...names.map((_, n) => posix.join(folder, ...names.slice(0, n + 1)))];
    });
}

/** The CPU time that Linux's control groups allow this process, in cores. Infinity where they set no quota. */
export function cpuQuota(read: Read = readOrEmpty): number {
  const limits = [
    ...groupFolders(read, 2).map((folder) => read(`${folder}/cpu.max`).split(' ')),
    ...groupFolders(read, 1).map((folder) => [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)]),
  ];
  // No quota is written as `max` or as -1.
  return Math.min(...limits.map(([quota, period]) => Number(quota) / Number(period)).filter((cores) => cores > 0));
}

/**
 * How many threads can run at full speed. Node 20 counts the cores that the process may run on, but not a container's
 * quota. A part of a core is not counted, since threads that wait for each other all stop when one is throttled.
 */
export function usableCores(read?: Read): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota(read))));
}
