import { grouped, percent, plural, rateText } from '../../analysis/format.js';
import { VERSION } from '../../files/version.js';
import { verdictText } from '../compare/wording.js';
import { varies } from '../space.js';
import { combinationLabel, type Plan } from './plan.js';
import { type Combination, type Contest, groupedBy, NAMING, type Summary } from './summary.js';

const MOST_NAMED = 20;
/** A design can keep up with a load by aborting, so an abort rate this high is mentioned beside its capacity. */
const NOTABLE_ABORTS = 0.01;

/** The contests worth a verdict. If there are several, each needs two designs, and one of them must run at its limit. */
export function judged({ contests }: Summary): Contest[] {
  const isAtLimit = ({ config, overloadedRuns }: Combination): boolean =>
    config.arrivalRate === null || overloadedRuns > 0;
  if (contests.length === 1) return [...contests];
  return contests.filter(({ combinations }) => combinations.length > 1 && combinations.some(isAtLimit));
}

export function contestText({ workload, verdict }: Contest): string {
  return (workload && `${workload}: `) + verdictText(verdict, NAMING);
}

/** In a sweep over `arrivalRate`: the combinations that differ only in it, from the lowest rate up. */
export function loadCurves(plan: Plan, { combinations }: Summary): [label: string, steps: Combination[]][] {
  if (!varies(plan.space, 'arrivalRate')) return [];
  const offered = combinations
    .filter(({ config }) => config.arrivalRate !== null)
    .sort((a, b) => Number(a.config.arrivalRate) - Number(b.config.arrivalRate));
  return [...groupedBy(plan, offered, ({ key }) => key !== 'arrivalRate')];
}

export function capacityText([label, steps]: [string, readonly Combination[]]): string {
  const first = steps.findIndex(({ overloadedRuns }) => overloadedRuns > 0);
  const rate = (n: number): string => `${rateText(Number(steps.at(n)?.config.arrivalRate))} txn/s`;
  const subject = label || 'It';
  const aborts = (n: number): string => {
    const share = steps.at(n)?.means.abortRate.mean ?? 0;
    return share < NOTABLE_ABORTS ? '' : ` At ${rate(n)} it aborts ${percent(share, 1)} of the transactions.`;
  };
  if (first < 0) return `${subject} keeps up with every rate offered, up to ${rate(-1)}.${aborts(-1)}`;
  if (first === 0) return `${subject} is overloaded even at the lowest rate offered, ${rate(0)}.`;
  return `${subject} keeps up with ${rate(first - 1)}, and is first overloaded at ${rate(first)}.${aborts(first - 1)}`;
}

export function versionsText({ versions }: Summary): string | undefined {
  if (versions.every((version) => version === VERSION)) return undefined;
  const uncounted = versions.includes('0.1.0')
    ? ' 0.1.0 did not count aborts by size or type, so a design that drops one kind can pass unnoticed in its points.'
    : '';
  const lacking = versions.some((version) => ['0.1.0', '0.2.0'].includes(version))
    ? ' Points from before 0.3.0 have only the caveats that their saved results show.'
    : '';
  return `These points were emulated by lockloom ${versions.join(' and ')}, and this is ${VERSION}.${lacking}${uncounted}`;
}

function listed(items: readonly string[], most: number, separator: string): string {
  const more = items.length > most ? ` and ${grouped(items.length - most)} more` : '';
  return items.slice(0, most).join(separator) + more;
}

export function missingText({ points, missingShards }: Summary): string | undefined {
  if (points.missing === 0) return undefined;
  const count = `Missing ${grouped(points.missing)} of ${plural(points.total, 'point')}`;
  if (missingShards[0].shard === '1/1') return `${count}: the sweep has not run to its end.`;
  const shards = missingShards.map(({ shard, missing, points: all }) =>
    missing === all ? `shard ${shard}` : `${grouped(missing)} of shard ${shard}`,
  );
  return `${count}: ${listed(shards, MOST_NAMED, ', ')}.`;
}

export function failureTexts(plan: Plan, { failures }: Summary): string[] {
  return failures.slice(0, MOST_NAMED).map(({ error, points }) => {
    const combinations = new Set(points.map((point) => plan.points[point].combination));
    const labels = [...combinations].map((combination) => combinationLabel(plan, combination));
    return `${plural(points.length, 'point')} failed (${listed(labels, 3, '; ')}): ${error}`;
  });
}
