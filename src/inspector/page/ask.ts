import type { Frame, Mark, Outline, Timeline, TxnReport } from '../api.js';

export interface Answers {
  outline: Outline;
  frame: Frame;
  step: number | null;
  mark: Mark | null;
  timeline: Timeline;
  story: TxnReport;
}

export type Query = Readonly<Record<string, string | number | undefined>>;

export function queryText(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}

export async function ask<K extends keyof Answers>(
  question: K,
  query: Query,
  signal?: AbortSignal,
): Promise<Answers[K]> {
  const response = await fetch(`api/${question}?${queryText(query)}`, { signal }).catch(() => {
    throw new Error('lockloom does not answer. Is "lockloom inspect" still running?');
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
