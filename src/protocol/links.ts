import type { MonoTypeOperatorFunction, SchedulerLike } from 'rxjs';
import type { Message } from './messages.js';
import type { Packet } from './packet.js';
import type { LinkName } from './queue-names.js';

/** What a user's `links` is told of one link. */
export interface Link {
  readonly name: LinkName;
  /** True between two nodes, where the stream carries packets. On the crossbar it carries messages. */
  readonly network: boolean;
  /** The virtual clock, in cycles. */
  readonly scheduler: SchedulerLike;
  /** Like `Math.random`, but seeded with the link's name, so that every run gets the same numbers. */
  random(): number;
}

export type Carried = Readonly<Message | Packet>;

/** Called once for each link. The operator that it returns may hold back what the link carries, and nothing else. */
export type Links = (link: Link) => MonoTypeOperatorFunction<Carried> | undefined;
