import type { Settings } from '../../protocol/settings.js';
import type { Plan } from './plan.js';

const builtIn = ({ trace }: Settings): boolean => trace.length === 0;

/** Settings that only some runs read, and what those runs have in common. */
const CONDITIONS: readonly { names: RegExp; needs: string; holds: (settings: Settings) => boolean }[] = [
  { names: /^ycsb/, needs: 'the ycsb workload', holds: (s) => builtIn(s) && s.workload === 'ycsb' },
  { names: /^warehouses$/, needs: 'the tpcc workload', holds: (s) => builtIn(s) && s.workload === 'tpcc' },
  { names: /^seed$/, needs: 'a built-in workload', holds: builtIn },
  { names: /^cpu/, needs: 'the cpu platform', holds: (s) => s.platform === 'cpu' },
  { names: /^slots$/, needs: 'the fpga platform', holds: (s) => s.platform === 'fpga' },
  { names: /^backoffCycles$/, needs: 'retries', holds: (s) => s.retries > 0 },
];

/** What a sweep varies to no effect. Equal bars would otherwise pass for a finding. */
export function idleWarnings({ space, seeds, points }: Plan): string[] {
  const warnings = space.flatMap(({ key }) =>
    CONDITIONS.filter(({ names, holds }) => names.test(key) && !points.some(({ settings }) => holds(settings))).map(
      ({ needs }) => `${key} has no effect without ${needs}.`,
    ),
  );
  if (seeds > 1 && points.some(({ settings }) => !builtIn(settings) && settings.jitter === null)) {
    warnings.push(
      'A trace is the same for every seed, so each combination runs once. ' +
        'With --jitter 1, the seeds repeat it under different link delays.',
    );
  }
  return warnings;
}
