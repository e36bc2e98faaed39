import { CAVEAT_KINDS, type Caveat, startAndDrainCaveats } from '../../analysis/caveats/caveats.js';
import { plural } from '../../analysis/format.js';
import type { Dropped } from '../../analysis/merit.js';
import { meanOf } from '../figures.js';

interface WithCaveats {
  readonly overallTxnPerSecond: number;
  readonly caveats: readonly Caveat[];
}

export const hasCaveat = ({ caveats }: Pick<WithCaveats, 'caveats'>, kind: Caveat['kind']): boolean =>
  caveats.some((caveat) => caveat.kind === kind);

export const startAndDrainOf = ({ caveats }: Pick<WithCaveats, 'caveats'>): Caveat | undefined =>
  caveats.find(({ kind }) => kind === 'startAndDrain');

/** The estimated throughput of a long run or, if no caveat gives one, the throughput that the run measured. */
export const longRunRate = (run: WithCaveats): number =>
  startAndDrainOf(run)?.longRunTxnPerSecond ?? run.overallTxnPerSecond;

/** The seeds are independent, so their margins add in squares. */
function startAndDrainOver(runs: readonly WithCaveats[]): Caveat[] {
  const margins = runs.flatMap((run) => {
    const high = startAndDrainOf(run)?.longRunRange?.[1];
    return high === undefined ? [] : [high / longRunRate(run) - 1];
  });
  if (margins.length === 0) return [];
  const margin = Math.sqrt(meanOf(margins.map((own) => own ** 2)) / runs.length);
  const measured = meanOf(runs.map(({ overallTxnPerSecond }) => overallTxnPerSecond));
  return startAndDrainCaveats(measured, { txnPerSecond: meanOf(runs.map(longRunRate)), margin });
}

/** The caveats of one design over its seeds. Most kinds are taken from the first run that has that kind. */
export function caveatsOver(runs: readonly WithCaveats[], dropped: Dropped | null): Caveat[] {
  return CAVEAT_KINDS.flatMap((kind) => {
    if (kind === 'startAndDrain') return startAndDrainOver(runs);
    if (kind === 'droppedWork') return dropped ? [{ kind, text: `It drops ${dropped.text}.` }] : [];
    const having = runs.map(({ caveats }) => caveats.filter((it) => it.kind === kind)).filter(({ length }) => length);
    const when = having.length < runs.length ? ` That is in ${having.length} of ${plural(runs.length, 'run')}.` : '';
    return (having[0] ?? []).map(({ text }) => ({ kind, text: text + when }));
  });
}
