import { availableParallelism } from 'node:os';
import { expect, it } from 'vitest';
import { cpuQuota, usableCores } from '../../src/actors/threads/cores.js';

const NONE = Number.POSITIVE_INFINITY;
const v2 = (root = '/', folder = '/cg') => `30 23 0:26 ${root} ${folder} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n`;
const v1 = (controllers, root = '/') => `33 32 0:30 ${root} /cg/${controllers} rw - cgroup cgroup rw,${controllers}\n`;
const v1Quota = (folder, us) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${us}\n`,
  [`${folder}/cpu.cfs_period_us`]: '100000\n',
});
const system = (cgroup, mountinfo, files) => (path) =>
  ({ '/proc/self/cgroup': cgroup, '/proc/self/mountinfo': mountinfo, ...files })[path] ?? '';

it.each([
  ['no control groups', () => '', NONE],
  ['v2 in a container', system('0::/\n', v2(), { '/cg/cpu.max': '150000 100000\n' }), 1.5],
  ['v2 with no quota', system('0::/\n', v2(), { '/cg/cpu.max': 'max 100000\n' }), NONE],
  [
    'v2 where a group above is tighter',
    system('0::/pod/app/task\n', v2(), {
      '/cg/pod/cpu.max': '100000 50000\n',
      '/cg/pod/app/cpu.max': '800000 100000\n',
      '/cg/pod/app/task/cpu.max': 'max 100000\n',
      '/cg/other/cpu.max': '1000 100000\n',
    }),
    2,
  ],
  ['a mount with a space', system('0::/a\n', v2('/', '/c\\040g'), { '/c g/a/cpu.max': '300000 100000\n' }), 3],
  ['a mount of another group', system('0::/a\n', v2('/b'), { '/cg/cpu.max': '100000 100000\n' }), NONE],
  ['a group outside the namespace', system('0::/../a\n', v2(), { '/cg/cpu.max': '100000 100000\n' }), NONE],
  [
    'v1 in a container, which mounts its own group',
    system('4:cpuset:/x\n3:cpu,cpuacct:/docker/1\n', v1('cpuset') + v1('cpu,cpuacct', '/docker/1'), {
      ...v1Quota('/cg/cpu,cpuacct', 400000),
      ...v1Quota('/cg/cpuset', 100000),
    }),
    4,
  ],
  [
    'nested v1 beside v2',
    system('2:cpuacct:/\n1:cpu:/job/step\n0::/\n', v1('cpu') + v2('/', '/cg/unified'), {
      ...v1Quota('/cg/cpu', -1),
      ...v1Quota('/cg/cpu/job', 50000),
      ...v1Quota('/cg/cpu/job/step', -1),
    }),
    0.5,
  ],
])('finds the quota of %s', (_, read, cores) => {
  expect(cpuQuota(read)).toBe(cores);
});

it('counts whole cores, at least one and at most those of the machine', () => {
  const under = (quota) => usableCores(system('0::/\n', v2(), { '/cg/cpu.max': `${quota} 100\n` }));
  expect([20, 190, 1e9, 'max'].map(under)).toEqual([1, 1, availableParallelism(), availableParallelism()]);
});
