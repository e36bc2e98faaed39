import { outputWidth, wrapped } from '../../emulation/report/layout.js';
import { csvColumns } from '../../explore/sweep/csv.js';
import { type TextColumn, textTable } from '../../explore/text-table.js';

const COLUMNS: TextColumn<[name: string, meaning: string]>[] = [
  { title: 'Column', cell: ([name]) => name },
  { title: 'Meaning', cell: ([, meaning]) => meaning, wraps: true },
];

export function listColumns(): void {
  const note = 'This is their order, except that the varied settings come between design and seed.';
  console.log([...textTable(COLUMNS, csvColumns(), outputWidth()), '', wrapped(note)].join('\n'));
}
