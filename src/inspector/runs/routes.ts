import { InputError } from '../../protocol/errors.js';
import { type Answers, DIRECTIONS, type Direction, MARK_KINDS, type Moment, type TxnRef } from '../api.js';
import type { Inspection } from '../views/inspection.js';

type Route = (inspection: Inspection, query: URLSearchParams, signal: AbortSignal) => Promise<unknown>;

function whole(query: URLSearchParams, name: string): number {
  const text = query.get(name) ?? '';
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InputError(`${name} must be a whole number, not ${JSON.stringify(text)}.`);
}

function wholeIfGiven(query: URLSearchParams, name: string): number | undefined {
  return query.has(name) ? whole(query, name) : undefined;
}

function oneOf<T extends string>(query: URLSearchParams, name: string, allowed: readonly T[]): T {
  const value = allowed.find((candidate) => candidate === query.get(name));
  if (value) return value;
  throw new InputError(`${name} must be one of ${allowed.join(', ')}.`);
}

const moment = (query: URLSearchParams): Moment =>
  query.has('step') ? { step: whole(query, 'step') } : { cycle: whole(query, 'cycle') };

const direction = (query: URLSearchParams): Direction => oneOf(query, 'direction', DIRECTIONS);

const txnPlace = (query: URLSearchParams): Omit<TxnRef, 'id'> => ({
  agent: whole(query, 'agent'),
  slot: whole(query, 'slot'),
  begin: whole(query, 'begin'),
});

/** What the page may ask about a run, beside its outline. */
export const ROUTES = new Map<string, Route>(
  Object.entries({
    frame: (run, query, signal) =>
      run.frame(
        moment(query),
        {
          actor: query.get('actor') ?? undefined,
          node: wholeIfGiven(query, 'node'),
          table: query.get('table') ?? undefined,
          entries: wholeIfGiven(query, 'entries'),
          txn: query.has('begin') ? txnPlace(query) : undefined,
        },
        signal,
      ),
    step: (run, query, signal) => run.stepOf(query.get('actor') ?? '', direction(query), moment(query), signal),
    mark: (run, query, signal) =>
      run.mark(oneOf(query, 'kind', MARK_KINDS), direction(query), whole(query, 'cycle'), signal),
    timeline: (run, query, signal) => {
      const [from, cycle, to] = ['from', 'cycle', 'to'].map((name) => whole(query, name));
      if (from > cycle || cycle > to) throw new InputError('cycle must lie between from and to.');
      return run.timeline(
        cycle,
        { from, to },
        { agent: wholeIfGiven(query, 'agent'), node: wholeIfGiven(query, 'node') },
        signal,
      );
    },
    story: (run, query, signal) => run.report(txnPlace(query), signal),
    opening: (run, _, signal) => run.opening(signal),
    report: (run, _, signal) => run.runReport(signal),
  } satisfies Record<Exclude<keyof Answers, 'outline'>, Route>),
);
