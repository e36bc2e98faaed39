import { channelOf, nodeOf } from '../../protocol/address.js';
import type { CommitRequest, Message, Response } from '../../protocol/messages.js';
import { Numbering } from './numbering.js';

/** A message as its Transaction Agent sees it: `agent` is always 0, and `task` counts that agent's transactions. */
interface NumberedMessage {
  readonly message: Message;
  readonly task: number;
  /** A layout's two Lock Agents differ in their channel or in their node. */
  readonly link: number;
}

export class NumberedMessages extends Numbering<NumberedMessage> {
  post(message: Message, task: number): number {
    const {
      kind,
      slot,
      index,
      place,
      mode,
      upgrade,
      items = 0,
      popped,
      writes,
    } = message as Response & Pick<CommitRequest, 'writes'>;
    const key = `${kind} ${slot} ${index} ${place} ${mode} ${upgrade} ${items} ${task} ${popped} ${writes}`;
    const link = channelOf(place) + nodeOf(place);
    return this.numberOf(key, () => ({ message: { ...message, agent: 0 }, task, link }));
  }
}
