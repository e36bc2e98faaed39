import { channelOf } from '../../protocol/address.js';
import type { Message } from '../../protocol/messages.js';
import { Numbering } from './numbering.js';

/** A message as its Transaction Agent sees it: `agent` is always 0, and `task` counts that agent's transactions. */
interface Letter {
  readonly message: Message;
  readonly task: number;
  readonly link: number;
}

export class Letters extends Numbering<Letter> {
  post(message: Message, task: number): number {
    const { kind, slot, index, place, mode } = message;
    const key = [kind, slot, index, place, mode, task, 'popped' in message && message.popped].join();
    return this.numberOf(key, () => ({ message: { ...message, agent: 0 }, task, link: channelOf(place) }));
  }
}
