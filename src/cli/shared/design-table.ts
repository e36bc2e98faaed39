import { percent, plural, rateText } from '../../analysis/format.js';
import { outputWidth, wrapped } from '../../emulation/report/layout.js';
import { marginText } from '../../explore/compare/interval.js';
import type { Contender } from '../../explore/compare/verdict.js';
import { figuresLegend, hasNotes, longRunText, type Naming, tableNotes } from '../../explore/compare/wording.js';
import { type TextColumn, textTable } from '../../explore/text-table.js';
import { printable } from '../../files/printable.js';

const MOST_NOTES = 12;

export const figureColumn = <T>(title: string, cell: (row: T) => string): TextColumn<T> => ({
  title,
  cell,
  numeric: true,
});

function lutsOf({ cost }: Contender): string {
  return cost ? `${cost.estimate.farOutside.length > 0 ? '†' : ''}${percent(cost.estimate.lutShare)}` : '';
}

function legendOf(designs: readonly Contender[]): string {
  const seeds = designs.map(({ byRepeat }) => byRepeat.size);
  const [fewest, most] = [Math.min(...seeds), Math.max(...seeds)];
  const over = `, the mean of ${fewest < most ? 'up to ' : ''}${plural(most, 'run')} with its 95% interval`;
  const doubt = designs.some((design) => lutsOf(design).startsWith('†'))
    ? '; † is far outside the synthesised designs'
    : '';
  const each = designs.some(({ config }) => config.nodes > 1) ? ' for one node' : '';
  const luts = designs.some(({ cost }) => cost) ? ` LUTs are an estimate${each}${doubt}.` : '';
  return `txn/s is commits over the whole run${most > 1 ? over : ''}.${figuresLegend(designs)}${luts}`;
}

/** The table of `sweep` and `tune`, with a command's own columns before the LUTs, its legend, and a note for each `*`. */
export function designTable<T extends Contender>(
  designs: readonly T[],
  naming: Naming<T>,
  title: string,
  own: readonly TextColumn<T>[],
): string[] {
  const columns: TextColumn<T>[] = [
    { title: '', cell: (design) => naming.number(design) + (hasNotes(design) ? '*' : '') },
    { title, cell: (design) => printable(naming.label(design)), wraps: true },
    figureColumn('txn/s', (design) => rateText(design.throughput)),
    figureColumn('95%', ({ means }) => marginText(means.overallTxnPerSecond)),
    figureColumn('Long run', longRunText),
    figureColumn('Aborts', ({ means }) => percent(means.abortRate.mean, 2)),
    ...own,
    figureColumn('LUTs', lutsOf),
  ];
  const notes = tableNotes(designs, naming);
  const cut =
    notes.length > MOST_NOTES
      ? [`${plural(notes.length - MOST_NOTES, 'more note')}; --json has all that they say.`]
      : [];
  return [
    ...textTable(columns, designs, outputWidth()),
    '',
    wrapped(legendOf(designs)),
    ...[...notes.slice(0, MOST_NOTES), ...cut].map((note) => wrapped(`* ${printable(note)}`, '  ')),
  ];
}
