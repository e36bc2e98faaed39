import { chartWarnings, tryCharts } from '../actors/host/own-charts.js';
import { namesIn, type OwnMachines } from '../machines/own-machines.js';
import { PLATFORM_NAMES } from '../protocol/platform.js';
import { resolveSettings } from '../protocol/resolve-settings.js';
import type { CheckName } from './bench.js';

/** Builds every kind of unit once, so that a slip in a chart is bad input and not a counterexample. It gives notes. */
export function requireSoundCharts(machines: OwnMachines): string[] {
  const charts = PLATFORM_NAMES.flatMap((platform) => [
    ...tryCharts(resolveSettings({ nodes: 2, platform }), machines),
  ]);
  return chartWarnings(machines, new Map(charts), 'compiled');
}

/** The checks that ask only for safety and progress, and that meet one of these machines. */
export function checksOf(machines: OwnMachines): CheckName[] {
  const names = namesIn(machines);
  const searched = names.some((name) => !/^packet|client$|server$/i.test(name));
  return [
    ...(names.includes('lockAgent') ? (['safety'] as const) : []),
    ...(searched ? (['exhaustive'] as const) : []),
    'random',
  ];
}
