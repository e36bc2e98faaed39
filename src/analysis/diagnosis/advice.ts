import { printable } from '../../files/printable.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { sum } from '../../protocol/sum.js';
import { type Cost, costIfFpga } from '../cost/cost.js';
import { bitsText, grouped, percent, plural, rateText } from '../format.js';
import type { Result } from '../result.js';
import { type Candidate, candidatesFor } from './candidates.js';
import { type Effect, effectOf, type Pair, verdictOn } from './effect.js';
import type { Evidence } from './evidence.js';

export interface Advice {
  /** The flags, why they help, what they did in the trial, and what they cost. */
  readonly text: string;
  /** The settings to change. */
  readonly set: Partial<Settings>;
  /** What gets better, above all. Throughput is judged by `overallTxnPerSecond`. */
  readonly improves: 'abortRate' | 'txnPerSecond';
  /** Measured on `txns` transactions. If those are the `whole` workload, a run with the change gives just this. */
  readonly effect: Effect & { readonly txns: number; readonly whole: boolean };
  /** Of the design with the change; `null` on the cpu platform. */
  readonly cost: Cost | null;
}

/** A change that was considered, and what came of it. */
export interface Considered {
  readonly set: Partial<Settings>;
  readonly outcome: 'helped' | 'didNotHelp' | 'doesNotFit' | 'notTried';
  readonly effect?: Effect;
}

export interface Counsel {
  /** The change that did best in a trial, or `null` where none helped. */
  readonly advice: Advice | null;
  /** Why there is no advice, or `null` where there is. */
  readonly noAdvice: string | null;
  readonly considered: readonly Considered[];
}

/** Brief runs on one part of the workload. */
export interface Trials {
  readonly whole: boolean;
  /** Of the settings as they are. */
  readonly before: Result;
  /** Gives undefined if the change could not be tried within the budget of work for trials. */
  run(set: Partial<Settings>): Promise<Result | undefined>;
}

/** Gets ready to try changes, or says why none can be tried. */
export type OpenTrials = () => Promise<Trials | string>;

/** A trial on part of a workload can be off by this factor, so only a larger speed-up is certain. */
const SURE_SPEED_UP = 1.1;
/** A timeout of this share of the run decides its throughput, and a trial on a part may miss it. */
const LONG_TIMEOUT = 0.25;
const ROUNDED_AWAY = 0.005;

const flagsOf = (set: Partial<Settings>): string =>
  Object.entries(set)
    .map(([name, value]) => `--set ${name}=${value}`)
    .join(' ');

function throughputText({ before, after }: Pair): string {
  if (before === 0) return `${rateText(after)} txn/s instead of none`;
  const ratio = after / before;
  if (ratio >= 2) return `${ratio.toFixed(ratio < 10 ? 1 : 0)}× the throughput`;
  const change = Math.abs(ratio - 1);
  return change < ROUNDED_AWAY ? 'the same throughput' : `${percent(change)} ${ratio > 1 ? 'more' : 'less'} throughput`;
}

function effectText({ overallTxnPerSecond, abortRate, lopsided, txns, whole }: Advice['effect']): string {
  const moved = ({ before, after }: Pair): string =>
    before === after ? `still ${percent(after, 1)}` : `${percent(before, 1)} → ${percent(after, 1)}`;
  const classes = lopsided.slice(0, 1).map((own) => ` (${printable(own.name).slice(0, 20)} ones ${moved(own)})`);
  const aborts = abortRate.before + abortRate.after > 0 ? `, aborts ${moved(abortRate)}${classes.join('')}` : '';
  const extent = whole ? 'the whole workload' : `the first ${plural(txns, 'transaction')}`;
  return `Tried on ${extent}: ${throughputText(overallTxnPerSecond)}${aborts}.`;
}

/** A warning that a whole run may lose throughput, if a trial on part of the workload cannot rule that out. */
function doubtText(settings: Settings, run: Result, { whole, overallTxnPerSecond }: Advice['effect']): string {
  const { before, after } = overallTxnPerSecond;
  if (whole || after <= (1 - ROUNDED_AWAY) * before) return '';
  const doubt = ' A whole run may lose some throughput';
  if (platformOf(settings).timeoutCycles(settings) > LONG_TIMEOUT * run.cycles)
    return `${doubt}, or much, to one long timeout.`;
  return after < SURE_SPEED_UP * before ? `${doubt}.` : '';
}

const COUNTED: Record<string, (cost: Cost) => string> = {
  LUTs: ({ estimate }) => percent(estimate.lutShare),
  'block RAM': ({ estimate }) => percent(estimate.blockRam),
  crossbar: ({ crossbarSize }) => grouped(crossbarSize),
  'AXI channels': ({ axiChannels }) => grouped(axiChannels),
  'reordering blocks': ({ reorderingBlocks }) => grouped(reorderingBlocks),
  'storage for variants': ({ variantBits }) => bitsText(sum(Object.values(variantBits))),
};

function costText(before: Cost, after: Cost): string {
  const changes = Object.entries(COUNTED)
    .filter(([, read]) => read(before) !== read(after))
    .map(([name, read]) => `${name} ${read(before)} → ${read(after)}`);
  const warnings = after.warnings.filter((warning) => !before.warnings.includes(warning));
  return [`Cost: ${changes.join(', ') || 'no change in the estimate'}.`, ...warnings].join(' ');
}

function adviceOf(
  { settings, result }: Evidence,
  { set, reason }: Candidate,
  found: Pick<Advice, 'improves' | 'effect'>,
): Advice {
  const [present, cost] = [costIfFpga(settings), costIfFpga({ ...settings, ...set })];
  const doubt = doubtText({ ...settings, ...set }, result, found.effect);
  const price = present && cost ? ` ${costText(present, cost)}` : '';
  return { text: `${flagsOf(set)}: ${reason}. ${effectText(found.effect)}${doubt}${price}`, set, ...found, cost };
}

function whyNone({ result }: Evidence, considered: readonly Considered[], trials?: Trials): string {
  if (considered.length === 0) {
    return result.load?.overloaded === false
      ? 'The design keeps up with the offered load.'
      : 'No change of a setting looks worth a trial.';
  }
  const count = (outcome: Considered['outcome']): number => considered.filter((c) => c.outcome === outcome).length;
  const extent = trials?.whole === false ? ` on the first ${plural(trials.before.txns.total, 'transaction')}` : '';
  const parts = [
    [count('didNotHelp'), `did not help on balance when tried${extent}`],
    [count('doesNotFit'), 'would not fit a U55C'],
    [count('notTried'), 'would need a longer trial'],
  ] as const;
  const said = parts.filter(([n]) => n > 0).map(([n, what], at) => `${at === 0 ? plural(n, 'change') : n} ${what}`);
  return `${said.join('; ')}.`;
}

/** Tries the changes that the evidence suggests and that fit, and advises the one that did best. */
export async function advise(evidence: Evidence, openTrials: OpenTrials): Promise<Counsel> {
  const candidates = candidatesFor(evidence);
  const considered = candidates.map(
    ({ set, fits }): Considered => ({ set, outcome: fits ? 'notTried' : 'doesNotFit' }),
  );
  const fitting = candidates.filter(({ fits }) => fits);
  if (fitting.length === 0) return { advice: null, noAdvice: whyNone(evidence, considered), considered };
  const trials = await openTrials();
  if (typeof trials === 'string') return { advice: null, noAdvice: `No change could be tried: ${trials}`, considered };

  const { before, whole } = trials;
  let best: { advice: Advice; merit: number } | undefined;
  for (const candidate of fitting) {
    const after = await trials.run(candidate.set);
    if (!after) continue;
    const effect = effectOf(evidence.result, before, after);
    const txns = before.txns.total;
    const { improves, merit } = verdictOn(before, after, whole);
    considered[candidates.indexOf(candidate)] = {
      set: candidate.set,
      outcome: improves ? 'helped' : 'didNotHelp',
      effect,
    };
    if (!improves || (best && merit <= best.merit)) continue;
    best = { advice: adviceOf(evidence, candidate, { improves, effect: { ...effect, txns, whole } }), merit };
    if (candidate.cure) break;
  }
  return { advice: best?.advice ?? null, noAdvice: best ? null : whyNone(evidence, considered, trials), considered };
}
