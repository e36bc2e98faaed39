import type { PlatformName } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { baselineLines, baselineTitle } from './baseline.js';
import type { Reported } from './reported.js';
import { busyLines } from './stages.js';

/** The parts of a run's report that depend on the platform. */
interface PlatformReport {
  /** Follows the design's name. */
  title(config: Settings): string;
  unitLines(run: Reported): string[];
  /** Completes "a mean wait to …". */
  readonly start: string;
  /** Stands before the network's latency. */
  readonly latency: string;
}

export const PLATFORM_REPORTS: Record<PlatformName, PlatformReport> = {
  fpga: {
    title: ({ clockMHz }) => `at ${clockMHz} MHz`,
    unitLines: busyLines,
    start: 'be loaded',
    latency: 'an assumed',
  },
  cpu: { title: baselineTitle, unitLines: baselineLines, start: 'begin', latency: 'with' },
};
