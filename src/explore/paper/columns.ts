import { grouped, percent, plural } from '../../analysis/format.js';
import type { TextColumn } from '../text-table.js';
import type { Unit } from './figure.js';
import { CREDIT, MEASURED } from './measured.js';
import type { Reproduction, Row } from './reproduction.js';

const signed = (text: string): string => {
  if (!/[1-9]/.test(text)) return text.replace('-', '');
  return text.startsWith('-') ? text.replace('-', '−') : `+${text}`;
};

const SIZE: Record<Unit, (value: number) => string> = {
  'txn/s': grouped,
  'lock/s': (value) => `${(value / 1e6).toFixed(1)} M`,
  share: (value) => percent(value, 2),
  change: (value) => percent(value, 2),
  factor: (value) => `${value.toFixed(value < 3 ? 2 : 1)}×`,
  count: grouped,
  mean: (value) => value.toFixed(2),
  µs: (value) => (value < 1000 ? value.toFixed(1) : grouped(value)),
};

/** A figure that is undefined, such as the cause of aborts where none happened, is NaN. */
function shown(unit: Unit, value: number): string {
  if (!Number.isFinite(value)) return 'n/a';
  return unit === 'change' ? signed(SIZE.change(value)) : SIZE[unit](value);
}

function publishedText({ unit, published: [low, high] }: Row): string {
  return low === high ? shown(unit, low) : `${Number.parseFloat(shown(unit, low))}–${shown(unit, high)}`;
}

function deviationText({ unit, seeds, emulated: { deviation } }: Row): string {
  return seeds > 1 && Number.isFinite(deviation) ? `±${SIZE[unit](deviation)}` : '';
}

/** The error of a percentage is given in percentage points, and any other error relative to the published value. */
function errorText({ unit, difference, relativeError }: Row): string {
  if (!Number.isFinite(difference)) return 'n/a';
  const inPoints = unit === 'share' || unit === 'change';
  return signed(inPoints ? `${(difference * 100).toFixed(2)} pt` : percent(relativeError, 1));
}

function verdictText({ met, tolerance, basis }: Row): string {
  if (basis === 'outside the model') return 'not counted';
  return tolerance ? `${met ? 'met' : 'MISSED'} (${tolerance.text})` : 'by construction';
}

/** The table's columns, for the terminal, the page and the manual alike. */
export const COLUMNS: readonly TextColumn<Row>[] = [
  { title: 'Figure', cell: ({ label }) => label },
  { title: 'Paper', cell: publishedText, numeric: true },
  { title: 'Emulated', cell: ({ unit, emulated }) => shown(unit, emulated.mean), numeric: true },
  { title: 'Spread', cell: deviationText, numeric: true },
  { title: 'Error', cell: errorText, numeric: true },
  { title: 'Basis', cell: ({ basis }) => basis },
  { title: 'Tolerance', cell: verdictText },
];

export function sectionsOf(rows: readonly Row[]): [title: string, rows: Row[]][] {
  const titles = [...new Set(rows.map(({ section }) => section))];
  return titles.map((title) => [title, rows.filter(({ section }) => section === title)]);
}

/** How many predictions of a section meet their tolerance. */
export function tallyOf(rows: readonly Row[]): string {
  const predictions = rows.filter(({ basis }) => basis === 'predicted');
  if (predictions.length === 0) return 'no prediction';
  return `${predictions.filter(({ met }) => met).length} of ${plural(predictions.length, 'prediction')} met`;
}

export function methodOf({ rows, overrides }: Reproduction): string {
  const seeds = rows.map((row) => row.seeds).filter((count) => count > 0);
  const [fewest, most] = [Math.min(...seeds), Math.max(...seeds)];
  const count = fewest === most ? plural(most, 'seed') : `${fewest} to ${most} seeds`;
  const changed = Object.entries(overrides).map(([name, value]) => `${name}=${value}`);
  return [
    ...(seeds.length > 0
      ? [
          `Emulated is the mean over ${count}, and spread is the standard deviation between them.`,
          "Rates are the sum of the agents' own rates, to compare with the paper; other commands give that of the whole run.",
        ]
      : []),
    ...(rows.some(({ basis }) => basis === 'outside the model')
      ? ['The rows with CPU 16L16A are outside the model: the paper ran their 32 threads on 16 cores.']
      : []),
    ...(rows.some(({ section }) => section in MEASURED) ? [CREDIT] : []),
    ...(changed.length > 0 ? [`Every run has ${changed.join(', ')}, so this is not the calibrated model.`] : []),
  ].join(' ');
}
