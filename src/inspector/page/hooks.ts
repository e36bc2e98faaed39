import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../protocol/errors.js';
import type { Answers } from '../api.js';
import { ask, type Query, queryText } from './ask.js';
import type { Viewer } from './viewer.js';

/** The latest answer, which stays until the next is in. `key` says when to ask again; by default, the query does. */
export function useAnswer<K extends keyof Answers>(
  viewer: Viewer,
  question: K,
  query: Query,
  key = queryText(query),
): Answers[K] | undefined {
  const [answer, setAnswer] = useState<Answers[K]>();
  useEffect(() => {
    const wanted = new AbortController();
    ask(question, { run: viewer.outline.id, ...query }, wanted.signal).then(setAnswer, (error) => {
      if (!wanted.signal.aborted) viewer.set({ notice: messageOf(error) });
    });
    return () => wanted.abort();
  }, [key]);
  return answer;
}

export function useSize(): [RefObject<HTMLDivElement | null>, { width: number; height: number }] {
  const ref = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setSize(contentRect));
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}

export function useMedia(query: string): boolean {
  const [matches, setMatches] = useState(matchMedia(query).matches);
  useEffect(() => {
    const media = matchMedia(query);
    media.onchange = () => setMatches(media.matches);
    return () => {
      media.onchange = null;
    };
  }, [query]);
  return matches;
}
