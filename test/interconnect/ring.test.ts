import { expect, it } from 'vitest';
import { Ring } from '../../src/interconnect/ring.js';
import { placeAt } from '../../src/protocol/address.js';
import { createCommitRequest, createRequest, createResponse, createVote } from '../../src/protocol/messages.js';

it('carries the largest value of every field, also round its end', () => {
  const memory = Ring.allocate(25);
  const [writer, reader] = [new Ring(memory), new Ring(memory)];
  const lock = { agent: 15, slot: 63, index: 16382, place: placeAt(15, 15, 2 ** 24 - 1), mode: 7 };
  const request = { ...createRequest('abortRelease', lock, 2 ** 45), arrivesAt: 2 ** 40 };
  const response = createResponse('aborted', lock, true);
  for (let round = 0; round < 3; round++) {
    const got = [];
    writer.deliverMessage(1023, request);
    writer.deliverCredit(5, 2 ** 40);
    writer.deliverMessage(0, response);
    reader.drainInto({ deliverMessage: (...args) => got.push(args), deliverCredit: (...args) => got.push(args) });
    expect(got).toEqual([
      [1023, request],
      [5, 2 ** 40],
      [0, response],
    ]);
  }
});

it('carries a packet that is larger than itself, while its reader makes room', () => {
  const memory = Ring.allocate(20);
  const got = [];
  const drain = () => reader.drainInto({ deliverPacket: (it) => got.push(it), deliverCredits: (it) => got.push(it) });
  const [writer, reader] = [new Ring(memory, drain), new Ring(memory)];
  const lock = { agent: 2047, slot: 63, index: 16382, place: placeAt(15, 15, 2 ** 24 - 1, 127), mode: 1 };
  const requests = [createRequest('get', lock, 7, 16383), createCommitRequest('prepare', lock, [3, 3, 9])];
  const packets = [[...requests, ...requests], [createVote('no', lock)]].map((messages) => ({
    from: 127,
    to: 126,
    lane: messages[0].type,
    messages,
    bytes: 1e6,
    arrivesAt: 2 ** 40,
  }));
  const credits = { from: 1, to: 127, lane: 'response', count: 8, arrivesAt: 5 };
  for (const packet of packets) writer.deliverPacket(packet);
  writer.deliverCredits(credits);
  drain();
  expect(got).toEqual([...packets, credits]);
});
