import { bitsText, grouped, percent, plural } from '../../analysis/format.js';
import { outputWidth, wrapped } from '../../emulation/report/layout.js';
import { verdictJson } from '../../explore/compare/verdict-json.js';
import { type Naming, namedIn, verdictText } from '../../explore/compare/wording.js';
import { MEASURES } from '../../explore/pareto.js';
import { rerunCommand, rerunPieces } from '../../explore/rerun.js';
import type { Trial } from '../../explore/tune/trials.js';
import type { Tuning } from '../../explore/tune/tune.js';
import { printable } from '../../files/printable.js';
import { designName } from '../../protocol/design-name.js';
import { designTable, figureColumn } from '../shared/design-table.js';

const MOST_REJECTED_SHOWN = 3;
const INDENT = '    ';

function namingOf(designs: readonly Trial[]): Naming<Trial> {
  const number = (design: Trial): string => `#${designs.indexOf(design) + 1}`;
  return { number, label: ({ config }) => designName(config) };
}

/** The front, and after it any other finalist that the verdict speaks of. */
function shownOf({ front, verdict, rejected }: Tuning): Trial[] {
  if (!verdict || verdict.kind === 'noneFits') return rejected.slice(0, MOST_REJECTED_SHOWN);
  return [...new Set([...front, ...namedIn(verdict)])];
}

/** A command over several lines that a shell still takes as one. */
function commandLines(number: string, { config, caveats }: Trial): string {
  const lines = [`${number.padEnd(INDENT.length)}npx`];
  for (const piece of rerunPieces(config, caveats).map(printable)) {
    if (`${lines.at(-1)} ${piece} \\`.length <= outputWidth()) lines[lines.length - 1] += ` ${piece}`;
    else lines.push(`${INDENT}  ${piece}`);
  }
  return lines.join(' \\\n');
}

function listing(designs: readonly Trial[], { against, front, verdict }: Tuning): string[] {
  const naming = namingOf(designs);
  const own = [
    figureColumn<Trial>('Attempts', ({ config, means }) =>
      config.retries > 0 ? percent(means.attemptAbortRate.mean, 1) : '',
    ),
    against === 'bits'
      ? figureColumn<Trial>('Tables', ({ cost }) => bitsText(cost.tableBits))
      : figureColumn<Trial>('Crossbar', ({ cost }) => String(cost.crossbarSize)),
  ];
  const retried = designs.some(({ config }) => config.retries > 0);
  return [
    '',
    ...designTable(designs, naming, 'Design', own),
    ...(verdict && designs.length > front.length ? [`The designs after #${front.length} are not on the front.`] : []),
    ...(retried ? [wrapped('Attempts is the share of attempts that abort, in a design that retries them.')] : []),
    '',
    'These repeat the first run of each:',
    ...designs.map((design) => commandLines(naming.number(design), design)),
    ...(verdict ? ['', wrapped(verdictText(verdict, naming))] : []),
  ];
}

function limitsOf({ budget: { crossbar, luts, bits }, maxAbortRate }: Tuning): string {
  const exactPercent = (share: number): string => `${Number((share * 100).toPrecision(6))}%`;
  return [
    ...(crossbar === undefined ? [] : [`crossbar ${crossbar}`]),
    ...(luts === undefined ? [] : [`${exactPercent(luts)} of the LUTs`]),
    ...(bits === undefined ? [] : [`${bitsText(bits)} of tables`]),
    `${exactPercent(maxAbortRate)} aborts`,
  ].join(', ');
}

export function tuneReport(tuning: Tuning): string {
  const { designs, exhaustive, front, rejected, against, allowUnfit, maxAbortRate } = tuning;
  const [{ exact, runs }] = [...front, ...rejected];
  const fresh = exact ? 'the trace at full length' : plural(runs, 'fresh seed');
  const tried = exhaustive
    ? `all ${plural(designs.tried, 'design')} within the budget`
    : `${grouped(designs.tried)} of ${plural(designs.inSpace, 'design')}`;
  const droppers = rejected.filter(({ means }) => means.abortRate.mean <= maxAbortRate);
  const opening = [
    `At most ${limitsOf(tuning)}${allowUnfit ? '; designs need not fit a U55C' : ''}.`,
    `Tried ${tried}, and confirmed ${designs.confirmed} on ${fresh}.`,
    ...(droppers.length > 0
      ? [
          `Left out ${plural(droppers.length, 'finalist')} for dropping one kind of transaction, such as ${droppers[0].dropped?.text}.`,
        ]
      : []),
    front.length > 0
      ? `The Pareto front of throughput against ${MEASURES[against].title}, cheapest first:`
      : 'No design that was tried has so few aborts. The nearest:',
  ];
  return [...opening.map((text) => wrapped(text)), ...listing(shownOf(tuning), tuning)].join('\n');
}

function finalistJson({ config, runs, means, dropped, overloadedRuns, caveats, cost }: Trial): object {
  const { overallTxnPerSecond, txnPerSecond } = means;
  const rates = { abortRate: means.abortRate.mean, attemptAbortRate: means.attemptAbortRate.mean };
  return {
    config,
    command: rerunCommand(config, caveats),
    runs,
    overallTxnPerSecond,
    txnPerSecond,
    ...rates,
    dropped,
    overloadedRuns,
    caveats,
    cost,
  };
}

export function tuneJson(tuning: Tuning): string {
  const { front, others, verdict, rejected, ...search } = tuning;
  const placeOf = (design: Trial): number => [...front, ...others].indexOf(design);
  const judged = verdict && verdictJson(verdict, verdictText(verdict, namingOf([...front, ...others])), placeOf);
  const lists = {
    front: front.map(finalistJson),
    others: others.map(finalistJson),
    rejected: rejected.map(finalistJson),
  };
  return JSON.stringify({ format: 1, ...search, verdict: judged, ...lists }, null, 2);
}
