import { idleWarnings as givenInVain, idleWarning } from '../../protocol/idle-settings.js';
import type { Plan } from './plan.js';

/** What a sweep sets or varies to no effect. Equal bars would otherwise pass for a finding. */
export function idleSettings({ given, space, points, workload }: Plan): string[] {
  const runs = points.map(({ settings }) => ({ ...settings, ownWorkload: workload !== undefined }));
  const varied = space.flatMap(({ key }) => idleWarning(key, runs) ?? []);
  return [...new Set([...givenInVain(given, runs), ...varied])];
}

/** All that is worth saying before the first point runs. */
export function idleWarnings(plan: Plan): string[] {
  const { seeds, points, workload } = plan;
  const warnings = [...idleSettings(plan), ...new Set(points.flatMap(({ instead }) => instead ?? []))];
  if (points.length < seeds * new Set(points.map(({ combination }) => combination)).size) {
    warnings.push(
      `${workload ? 'Your workload' : 'A trace'} is the same for every seed, so each combination runs once. ` +
        'With --jitter 1, the seeds repeat it under different link delays.',
    );
  }
  return warnings;
}
