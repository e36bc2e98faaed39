import { plainWord } from '../../protocol/trace-options.js';
import { EVENT, SURELY_EVENT } from './column-names.js';
import type { Choices, Layout } from './layout.js';
import { eventOfWord, mentionsRelease } from './mode-words.js';
import { MAX_WARNINGS } from './notes.js';
import { RULE } from './table-style.js';
import { present } from './values.js';

/** Quick tests that most cells fail. */
const MAY_RELEASE = /rel|unlock|free/i;
const MAY_BE_EVENT = /rel|lock|free|acq|grant|request/i;

const isChosenEvent = (cell: string, { events, modes }: Choices): boolean =>
  events.has(plainWord(cell)) || modes.get(plainWord(cell)) === 'skip';

/** Whether a row has an id and a word in this column, unlike a footer, a rule or the header again. */
export function namesEvent(cells: readonly string[], { names, txn }: Layout, column: number): boolean {
  const cell = cells[column] ?? '';
  return cell !== '' && cell !== names[column] && !RULE.test(cell) && txn.some((at) => cells[at]);
}

/** Watches the ignored columns that are named like one of events, since a first row need not show what they hold. */
export class EventWatch {
  /** The column that has turned out to hold events, or −1. */
  found = -1;
  /** Some of the words that it had before that. */
  readonly earlier = new Set<string>();
  /** The first other column that has had a word for a release, or −1. */
  suspect = -1;
  readonly columns: readonly number[];
  private readonly sure: number;
  private readonly hasChosenWords: boolean;

  constructor(
    private readonly layout: Layout,
    private readonly choices: Choices,
  ) {
    const { names, txn, key, mode, type, event, database } = layout;
    const open = event < 0 && !database && !choices.columns.event;
    this.hasChosenWords = choices.events.size + choices.modes.size > 0;
    const taken = [...txn, ...key, ...mode, type];
    this.columns = names.flatMap((name, at) =>
      open && !taken.includes(at) && EVENT.test(plainWord(name)) ? [at] : [],
    );
    this.sure = this.columns.find((at) => SURELY_EVENT.test(plainWord(names[at]))) ?? -1;
  }

  /** Whether `see` must get a request that has this cell. */
  matters(column: number, cell: string): boolean {
    if (column !== this.sure) return this.suspect < 0 && MAY_RELEASE.test(cell);
    return this.found >= 0 || MAY_BE_EVENT.test(cell) || this.hasChosenWords;
  }

  see(cells: readonly string[]): void {
    for (const column of this.columns) {
      const cell = cells[column] ?? '';
      if (column !== this.sure) {
        if (this.matters(column, cell) && mentionsRelease(cell)) this.suspect = column;
      } else if (namesEvent(cells, this.layout, column)) {
        if (this.showsEvent(cell, cells)) this.found = column;
        else if (this.earlier.size < MAX_WARNINGS) this.earlier.add(cell);
      }
    }
  }

  /** An action may well be called "get" or "start". Such a word counts only in a row without a mode. */
  private showsEvent(cell: string, cells: readonly string[]): boolean {
    if (this.hasChosenWords && isChosenEvent(cell, this.choices)) return true;
    if (this.layout.mode.every((at) => present(cells[at]) === '')) return true;
    return MAY_BE_EVENT.test(cell) && (eventOfWord(cell) !== undefined || mentionsRelease(cell));
  }
}
