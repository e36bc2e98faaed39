import { EventEmitter, once } from 'node:events';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { ObservedEvent, RunObserver } from '../../protocol/observed.js';
import type { Translator } from './translator.js';

/** A client that has this much unread holds the run up. */
const MOST_UNREAD_BYTES = 1 << 20;
const SLOW_CLIENT_POLL_MS = 20;
/** Timers are no finer than this; at a faster pace several transitions go out together. */
const SHORTEST_SLEEP_MS = 4;
/** Time lost beyond this, in a pause or to a slow client, is not made up in a burst. */
const MOST_CATCH_UP_MS = 20;

/**
 * Sends a run's transitions to the clients at a set pace. The run waits in `ready` until the batch in hand has gone out,
 * so memory is bounded, and nothing moves while nobody watches.
 */
export class PacedSender implements RunObserver {
  readonly kinds = ['transition'] as const;
  private readonly backlog: ObservedEvent<'transition'>[] = [];
  private readonly clients = new Set<WebSocket>();
  private readonly pausedBy = new Set<WebSocket>();
  private readonly clientEvents = new EventEmitter();
  private draining: Promise<void> = Promise.resolve();
  private dueAt = 0;

  constructor(
    private readonly translator: Translator,
    private readonly transitionsPerSecond: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  admit(client: WebSocket): void {
    for (const message of this.translator.definitions()) client.send(message);
    this.clients.add(client);
    client.on('message', (data) => {
      if (String(data) === 'pause') this.pausedBy.add(client);
      else if (String(data) === 'resume') this.pausedBy.delete(client);
      this.clientEvents.emit('change');
    });
    client.on('error', () => client.terminate());
    client.on('close', () => {
      this.clients.delete(client);
      this.pausedBy.delete(client);
      this.clientEvents.emit('change');
    });
    this.clientEvents.emit('change');
  }

  next(event: ObservedEvent): void {
    if (event.kind === 'transition') this.backlog.push(event);
  }

  /** Each worker thread's line calls this, and the calls must not overtake each other. */
  ready(): Promise<void> {
    this.draining = this.draining.then(async () => {
      for (const transition of this.backlog.splice(0)) {
        await this.nextTurn();
        const messages = this.translator.translate(transition);
        for (const client of this.clients) for (const message of messages) client.send(message);
      }
    });
    return this.draining;
  }

  private async nextTurn(): Promise<void> {
    const { signal } = this;
    const early = this.dueAt - performance.now();
    await (early >= SHORTEST_SLEEP_MS ? setTimeout(early, undefined, { signal }) : setImmediate(undefined, { signal }));
    for (;;) {
      if (this.clients.size === 0 || this.pausedBy.size > 0) await once(this.clientEvents, 'change', { signal });
      else if (this.someClientLags()) await setTimeout(SLOW_CLIENT_POLL_MS, undefined, { signal });
      else break;
    }
    this.dueAt = Math.max(this.dueAt, performance.now() - MOST_CATCH_UP_MS) + 1000 / this.transitionsPerSecond;
  }

  private someClientLags(): boolean {
    return [...this.clients].some(({ bufferedAmount }) => bufferedAmount > MOST_UNREAD_BYTES);
  }
}
