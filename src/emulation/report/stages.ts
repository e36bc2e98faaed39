import { percent } from '../../analysis/format.js';
import { STAGE_TITLES, STAGES } from '../../protocol/life-cycle.js';
import { row } from './layout.js';
import type { Reported } from './reported.js';

const BAR_WIDTH = 8;
const LEAST_STALL_SHOWN = 0.005;

export function busyLines({ result: { stages, lockAgents } }: Reported): string[] {
  const busiest = lockAgents.reduce((most, other) => (other.busy > most.busy ? other : most));
  const units = [
    ...STAGES.map((stage) => ({ title: STAGE_TITLES[stage], ...stages[stage] })),
    { title: lockAgents.length > 1 ? 'Busiest Lock Agent' : 'Lock Agent', ...busiest },
  ];
  const bars = units.map(({ title, busy }, n) => {
    const bar = '█'.repeat(Math.round(busy * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    return `${title.padEnd(n < 3 ? 18 : 20)}${bar}${percent(busy).padStart(5)}`;
  });
  const stalls = units.filter(({ stalled }) => stalled >= LEAST_STALL_SHOWN);
  return [
    ...[0, 1, 2].flatMap((n) => row(n === 0 ? 'Busy' : '', [bars[n], bars[n + 3]])),
    ...row(
      '  stalled',
      stalls.map(({ title, stalled }) => `${title} ${percent(stalled)}`),
      ', ',
    ),
  ];
}
