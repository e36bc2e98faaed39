import { grouped, percent, plural } from '../../analysis/format.js';
import { bitsText } from '../../explore/figures.js';
import { MEASURES } from '../../explore/pareto.js';
import { type TextColumn, textTable } from '../../explore/text-table.js';
import type { Finalist, Tuning } from '../../explore/tune/tune.js';
import { printable } from '../../files/printable.js';
import { designName } from '../../protocol/design-name.js';

const isFarOutside = ({ cost }: Finalist): boolean => cost.estimate.farOutside.length > 0;

function listing(finalists: readonly Finalist[]): string[] {
  const numberOf = (finalist: Finalist): string => `#${finalists.indexOf(finalist) + 1}`;
  const figure = (title: string, cell: TextColumn<Finalist>['cell']): TextColumn<Finalist> => ({
    title,
    cell,
    numeric: true,
  });
  const columns = [
    { title: '', cell: numberOf },
    { title: 'Design', cell: ({ config }: Finalist) => designName(config) },
    figure('txn/s', ({ txnPerSecond }) => grouped(txnPerSecond.mean)),
    figure('min–max', ({ txnPerSecond: { min, max } }) => `${grouped(min)}–${grouped(max)}`),
    figure('Aborts', ({ abortRate }) => percent(abortRate, 2)),
    figure('of attempts', ({ attemptAbortRate }) => percent(attemptAbortRate, 1)),
    figure('Crossbar', ({ cost }) => String(cost.crossbarSize)),
    figure('Tables', ({ cost }) => bitsText(cost.tableBits)),
    figure('LUTs', (finalist) => `${isFarOutside(finalist) ? '†' : ''}${percent(finalist.cost.estimate.lutShare)}`),
  ];
  const doubt = finalists.some(isFarOutside) ? '; † is far outside the synthesised designs' : '';
  return [
    '',
    ...textTable(columns, finalists),
    '',
    `LUTs are an estimate${doubt}. These repeat the first run of each:`,
    ...finalists.map((finalist) => `${numberOf(finalist).padEnd(4)}${printable(finalist.command)}`),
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
  const { designs, exhaustive, front, rejected, against } = tuning;
  const [{ config, runs }] = [...front, ...rejected];
  const fresh =
    config.trace.length > 0 && config.jitter === null ? 'the trace at full length' : plural(runs, 'fresh seed');
  const tried = exhaustive
    ? `all ${plural(designs.tried, 'design')} within the budget`
    : `${grouped(designs.tried)} of ${plural(designs.inSpace, 'design')}`;
  const outcome =
    front.length > 0
      ? [
          `The Pareto front of throughput against ${MEASURES[against].title}, with the quickest last:`,
          ...listing(front),
        ]
      : ['No design that was tried has so few aborts. The nearest finalist:', ...listing(rejected.slice(0, 1))];
  return [
    `At most ${limitsOf(tuning)}.`,
    `Tried ${tried}, and confirmed ${designs.confirmed} on ${fresh}.`,
    ...outcome,
  ].join('\n');
}
