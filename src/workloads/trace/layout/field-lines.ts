import type { Notes } from '../context.js';
import { RowFault } from '../values.js';
import { BLANK, isDecoration, type Line, rowsInFooter } from './table-style.js';

/** As mysql's `\G` and psql's `\x` start a record. */
const RECORD = /^\s*(?:\*{3,} (\d+)\. row \*{3,}|[-+─┌├]+\[ RECORD (\d+) \])/;
const MYSQL_FIELD = /^\s*([^\s:][^:]*):(?:\s(.*))?$/;
const PSQL_FIELD = /^[|│]?\s*([^\s|│][^|│]*?)\s*[|│](.*?)[|│]?$/;

const asCsv = (cells: readonly string[]): string => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',');

/** Turns records with one field a line into the lines of a table. Any other text passes through. */
export class FieldLines {
  private names: string[] = [];
  private record?: { number: number; field: RegExp; isFirst: boolean; values: string[] };

  constructor(
    private readonly notes: Notes,
    private readonly take: (line: Line) => void,
  ) {}

  read(line: Line): void {
    const start = RECORD.exec(line.text);
    if (this.record && (start || rowsInFooter(line.text) !== undefined)) this.endRecord();
    if (start) {
      const [, mysql, psql] = start;
      if ((mysql ?? psql) === '1') this.names = [];
      const field = mysql ? MYSQL_FIELD : PSQL_FIELD;
      this.record = { number: line.number, field, isFirst: this.names.length === 0, values: [] };
    } else if (!this.record) this.take(line);
    else if (!BLANK.test(line.text) && !isDecoration(line.text)) this.readField(line.text, this.record);
  }

  endRecord(): void {
    if (!this.record) return;
    const { number, isFirst, values } = this.record;
    this.record = undefined;
    if (isFirst) this.take({ number, text: asCsv(this.names) });
    this.take({ number, text: asCsv(this.names.map((_, at) => values[at] ?? '')) });
  }

  private readField(text: string, { field, isFirst, values }: NonNullable<FieldLines['record']>): void {
    const [, name, value = ''] = field.exec(text) ?? [];
    // A join may repeat a column's name, but if the first two names come again in a row, another record has begun.
    const startsAgain = this.names.length > 2 && this.names.at(-1) === this.names[0] && name === this.names[1];
    if (name && isFirst && !startsAgain) this.names.push(name);
    const at = this.names.indexOf(name, values.length);
    if (at >= 0) values[at] = value.trim();
    else if (this.names.includes(name)) throw new RowFault(`The record has ${name} twice, or out of its order.`);
    else this.notes.of('left out', 'Lines that are no field of a record, such as the rest of a long one').rows++;
  }
}
