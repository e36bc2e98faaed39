import { plural } from '../../analysis/format.js';
import type { Lane } from '../../protocol/packet.js';
import { type Expected, NOTHING, type Specification, specificationOf } from './specification.js';

/** The words in which the specifications and the test bench say what came out. */
export const SAID = {
  batch: (lane: Lane, node: number) => `${lane}s for node ${node}`,
  timer: (batch: string) => `timer started on the ${batch}`,
  packet: (batch: string, size: number) => `a packet of ${plural(size, 'message')} from the ${batch}`,
  forward: (lane: Lane, to: string) => `the ${lane} goes to ${to}`,
  credits: (lane: Lane) => `credits for the packet of ${lane}s go back`,
};

const LANES = ['request', 'response'] as const;

export interface SenderEvent {
  readonly type: 'offer' | 'expire';
  readonly lane: Lane;
  readonly node: number;
}

export interface SenderContext {
  /** The size of each batch that is not empty. */
  readonly waiting: Readonly<Record<string, number | undefined>>;
  readonly expected: Expected;
}

/** A batch leaves when it is full or when its first message has waited long enough. No batch bears on another. */
export function packetSenderSpec(batchMessages: number): Specification<SenderEvent, SenderContext> {
  const batches = [1, 2].flatMap((node) => LANES.map((lane) => ({ lane, node })));
  const next = ({ waiting }: SenderContext, { type, lane, node }: SenderEvent): SenderContext => {
    const batch = SAID.batch(lane, node);
    const added = type === 'offer' ? 1 : 0;
    const size = (waiting[batch] ?? 0) + added;
    const leaves = type === 'expire' || size === batchMessages;
    const outputs = leaves ? [SAID.packet(batch, size)] : size === 1 ? [SAID.timer(batch)] : [];
    return { waiting: { ...waiting, [batch]: leaves ? undefined : size }, expected: { outputs, cycles: added } };
  };
  const events = ({ waiting }: SenderContext): SenderEvent[] => [
    ...batches.map((batch): SenderEvent => ({ type: 'offer', ...batch })),
    ...batches
      .filter(({ lane, node }) => waiting[SAID.batch(lane, node)])
      .map((batch): SenderEvent => ({ type: 'expire', ...batch })),
  ];
  const waiting = Object.fromEntries(batches.map(({ lane, node }) => [SAID.batch(lane, node), undefined]));
  return specificationOf({ waiting, expected: NOTHING }, next, events);
}

export type ReceiverEvent =
  | { readonly type: 'arrive'; readonly lane: Lane; readonly size: number }
  | { readonly type: 'unpack'; readonly lane: Lane };

/** For each lane, how many messages of its packet are left. */
export type ReceiverContext = Readonly<Record<Lane, number>> & { readonly expected: Expected };

export const DESTINATIONS: Record<Lane, string> = { request: 'the Remote Agent', response: 'its Transaction Agent' };

/** Each message takes a cycle, and a packet's credits go back with its last. */
export function packetReceiverSpec(): Specification<ReceiverEvent, ReceiverContext> {
  const next = (before: ReceiverContext, event: ReceiverEvent): ReceiverContext => {
    const { lane } = event;
    if (event.type === 'arrive') return { ...before, [lane]: event.size, expected: NOTHING };
    const outputs = [SAID.forward(lane, DESTINATIONS[lane]), ...(before[lane] === 1 ? [SAID.credits(lane)] : [])];
    return { ...before, [lane]: before[lane] - 1, expected: { outputs, cycles: 1 } };
  };
  const events = (context: ReceiverContext): ReceiverEvent[] =>
    LANES.flatMap((lane): ReceiverEvent[] =>
      context[lane] > 0 ? [{ type: 'unpack', lane }] : [1, 2, 3].map((size) => ({ type: 'arrive', lane, size })),
    );
  return specificationOf({ request: 0, response: 0, expected: NOTHING }, next, events);
}
