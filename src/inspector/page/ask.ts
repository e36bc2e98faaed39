import type { Answers, FromWorker, ToWorker } from '../api.js';
import { workerUrl } from './file.js';

export type Query = Readonly<Record<string, string | number | undefined>>;

export function queryText(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}

/** One of the two ways to reach the replays. It gives the answer as text. */
type Way = (question: string, query: string, signal?: AbortSignal) => Promise<string>;

export const askServer: Way = async (question, query, signal) => {
  const response = await fetch(`api/${question}?${query}`, { signal }).catch(() => {
    throw new Error('lockloom does not answer. Is "lockloom inspect" still running?');
  });
  if (!response.ok) throw new Error(await response.text());
  return response.text();
};

function askWorker(worker: Worker): Way {
  const post = (message: ToWorker): void => worker.postMessage(message);
  const waiting = new Map<number, (reply: FromWorker) => void>();
  let failure: string | undefined;
  worker.onerror = ({ message = '' }) => {
    failure = `The emulator has stopped. ${message}`;
    for (const [id, settle] of waiting) settle({ id, error: failure });
  };
  worker.onmessage = ({ data }: MessageEvent<FromWorker>) => waiting.get(data.id)?.(data);
  let asked = 0;
  return async (question, query, signal) => {
    signal?.throwIfAborted();
    if (failure) throw new Error(failure);
    const id = asked++;
    const takeBack = (): void => post({ id });
    signal?.addEventListener('abort', takeBack);
    post({ id, asked: { question, query } });
    const reply = await new Promise<FromWorker>((resolve) => waiting.set(id, resolve));
    waiting.delete(id);
    signal?.removeEventListener('abort', takeBack);
    signal?.throwIfAborted();
    if ('error' in reply) throw new Error(reply.error);
    return reply.json;
  };
}

const emulator = workerUrl('emulator');
const way = emulator ? askWorker(new Worker(emulator)) : askServer;

export async function ask<K extends keyof Answers>(
  question: K,
  query: Query,
  signal?: AbortSignal,
): Promise<Answers[K]> {
  return JSON.parse(await way(question, queryText(query), signal));
}
