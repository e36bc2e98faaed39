import ELK from 'elkjs';
import { Accelerator } from '../../../actors/units/accelerator.js';
import { PLATFORM_NAMES } from '../../../protocol/platform.js';
import { POLICY_NAMES } from '../../../protocol/policy.js';
import { resolveSettings } from '../../../protocol/resolve-settings.js';
import type { Chart } from '../../api.js';
import { chartOf } from '../../views/chart.js';
import type { Drawing } from './drawing.js';
import { type Detail, layOut } from './layout.js';

/** Together, these settings use every built-in statechart. */
const VARIANTS = [{ nodes: 2 }, { acquire: 'interactive' }, ...POLICY_NAMES.map((policy) => ({ policy }))];
const SYSTEMS = PLATFORM_NAMES.flatMap((platform) =>
  VARIANTS.map((variant) => ({ design: '1C1L-1A1T', platform, keysPerPartition: 1, ...variant })),
);

export function builtInCharts(): Chart[] {
  const handles = SYSTEMS.flatMap((input) => new Accelerator(resolveSettings(input), { engine: 'compiled' }).handles);
  return [...new Map(handles.map(({ machine }) => [machine.id, machine])).values()].map(chartOf);
}

/** For the build and the manual; the page does not load this. */
export function builtInDrawings(detail: Detail): Promise<Drawing[]> {
  const elk = new ELK();
  return Promise.all(builtInCharts().map((chart) => layOut(elk, chart, detail)));
}
