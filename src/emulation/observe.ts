import { Observable } from 'rxjs';
import { EVENT_KINDS, type EventKind, type ObservedEvent, type RunObserver } from '../protocol/observed.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import { EMULATE_OPTIONS, type EmulateOptions, emulate } from './emulate.js';
import { requireKnownOptions } from './known-options.js';

/** The events of an emulation as a stream. Each subscription runs one, and unsubscribing stops it. */
export function observe<K extends EventKind = EventKind, W extends string = string>(
  settings: SettingsInput<W> = {},
  options: EmulateOptions & Pick<RunObserver, 'keys'> & { readonly kinds?: readonly K[] } = {},
): Observable<ObservedEvent<K>> {
  return new Observable((subscriber) => {
    const unsubscribed = new AbortController();
    requireKnownOptions(options, [...EMULATE_OPTIONS, 'kinds', 'keys']);
    const { signal, kinds = EVENT_KINDS, keys, observers = [], ...others } = options;
    const observer: RunObserver = { kinds, keys, next: (event) => subscriber.next(event as never) };
    const forward = (): void => unsubscribed.abort(signal?.reason);
    if (signal?.aborted) forward();
    signal?.addEventListener('abort', forward);
    emulate(settings, { ...others, observers: [...observers, observer], signal: unsubscribed.signal }).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => {
      signal?.removeEventListener('abort', forward);
      unsubscribed.abort();
    };
  });
}
