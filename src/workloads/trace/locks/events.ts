import { quoted } from '../../../files/printable.js';
import { plainWord } from '../../../protocol/trace-options.js';
import { type Context, MAX_WARNINGS } from '../context.js';
import { RULE } from '../layout/table-style.js';
import { EVENT, matching, SURELY_EVENT } from '../profiles/own-header.js';
import { eventOfWord, type LogEvent, mentionsRelease, typedWord } from '../profiles/words.js';
import { hasAny, RowFault } from '../values.js';
import { releasesWarning } from './doubts.js';

const MAX_REMEMBERED = 256;
/** A quick test, which every word for a request or a release passes and most others fail. */
export const MAY_BE_EVENT = /rel|lock|free|acq|grant|request/i;

/** Tells what happens in a row of a log. */
export class Events {
  /** If no column of events is known yet, the unused columns whose names suggest one, such as `action` or `status`. */
  readonly watched: readonly number[];
  /** The watched column that makes the file a log as soon as it shows an event, or −1. */
  private readonly likely: number;
  private readonly known = new Map<string, LogEvent | 'skip'>();
  /** Some of the words that the likely column held before it showed an event. */
  private readonly earlier = new Set<string>();

  constructor(private readonly context: Context) {
    const { names, txn, key, mode, type, event, profile, format } = context.columns;
    const named = event < 0 && !profile && !context.choices.columns.event ? matching(names.map(plainWord), EVENT) : [];
    this.watched = named.filter((at) => ![...txn, ...key, ...mode, type].includes(at));
    this.likely = this.watched.find((at) => SURELY_EVENT.test(plainWord(names[at]))) ?? -1;
    if (format === 'five-column') this.known.set('0', 'acquire').set('1', 'release');
  }

  /** Whether this row shows that the file is a log. An action "get" or "start" does so only without a mode. */
  startLog(cells: readonly string[]): boolean {
    const { likely, context } = this;
    for (const at of this.watched) {
      const marksRelease = at !== likely && MAY_BE_EVENT.test(cells[at]) && mentionsRelease(cells[at]);
      if (marksRelease) context.notes.warnings.add(releasesWarning(context, at));
    }
    if (!this.hasWord(cells, likely)) return false;
    const cell = cells[likely];
    const isEvent = MAY_BE_EVENT.test(cell) && (eventOfWord(cell) !== undefined || mentionsRelease(cell));
    if (isEvent || this.chosen(cell) || !hasAny(cells, context.columns.mode)) {
      context.columns = { ...context.columns, event: likely };
      for (const word of this.earlier) if (!eventOfWord(word)) this.warn(word, 'read as requests');
    } else if (this.earlier.size < MAX_WARNINGS) this.earlier.add(cell);
    return context.columns.event >= 0;
  }

  /** What `--modes` says of a word. */
  chosen(cell: string): LogEvent | 'skip' | undefined {
    const { events, modes } = this.context.choices;
    if (events.size + modes.size === 0) return undefined;
    const word = plainWord(cell);
    const event = events.get(word) ?? (modes.get(word) === 'skip' ? 'skip' : undefined);
    if (event) this.context.notes.usedWords.add(word);
    return event;
  }

  of(cells: readonly string[]): LogEvent | 'skip' {
    const { profile, format, key, mode, event: column } = this.context.columns;
    const cell = cells[column] ?? '';
    // SQL Server's Extended Events may record other things beside locks, so a database's unknown events are skipped.
    const event = this.known.get(cell) ?? this.chosen(cell) ?? eventOfWord(cell) ?? (profile && cell && 'skip');
    if (event && this.known.size < MAX_REMEMBERED) this.known.set(cell, event);
    if (event) return event;
    if (format === 'five-column')
      throw new RowFault(`The second cell is ${quoted(cell)}, but it must be 0 for a request or 1 for a release.`);
    const isRequest = hasAny(cells, mode) && (cell === '' || this.hasWord(cells, column));
    const namesNoLock = this.hasWord(cells, column) && !hasAny(cells, key);
    if (this.context.choices.columns.event || !(isRequest || namesNoLock)) throw new RowFault(this.unknown(cell));
    this.warn(cell, isRequest ? 'read as requests' : 'left out where they name no lock');
    return isRequest ? 'acquire' : 'skip';
  }

  /** Whether a row has an id and a word in this column, unlike a footer, a rule or the header again. */
  private hasWord(cells: readonly string[], column: number): boolean {
    const [cell = '', { names, txn }] = [cells[column], this.context.columns];
    return cell !== '' && cell !== names[column] && !RULE.test(cell) && txn.some((at) => cells[at]);
  }

  private unknown(cell: string, consequence = ''): string {
    const { names, event } = this.context.columns;
    return (
      `${quoted(cell)} in the column ${quoted(names[event])} is no known event${consequence}. ` +
      `Say what it means, like --modes ${typedWord(cell)}=acquire (or release, commit, skip).`
    );
  }

  private warn(cell: string, treatment: string): void {
    const unknown = this.unknown(cell, `, and its rows were ${treatment}`);
    this.context.notes.warnOfOne(`${unknown} If these are no events, say --columns event=none`);
  }
}
