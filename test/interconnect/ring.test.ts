import { expect, it } from 'vitest';
import { Ring } from '../../src/interconnect/ring.js';
import { placeAt } from '../../src/protocol/address.js';
import { createRequest, createResponse } from '../../src/protocol/messages.js';

it('carries the largest value of every field, also round its end', () => {
  const memory = Ring.allocate(3);
  const [writer, reader] = [new Ring(memory), new Ring(memory)];
  const lock = { agent: 15, slot: 63, index: 16382, place: placeAt(15, 15, 2 ** 24 - 1), mode: 7 };
  const request = { ...createRequest('abortRelease', lock, 2 ** 45), arrivesAt: 2 ** 40 };
  const response = createResponse('aborted', lock, true);
  for (let round = 0; round < 3; round++) {
    const got = [];
    writer.writeMessage(1023, request);
    writer.writeCredit(5, 2 ** 40);
    writer.writeMessage(0, response);
    reader.drainInto({ deliverMessage: (...args) => got.push(args), deliverCredit: (...args) => got.push(args) });
    expect(got).toEqual([
      [1023, request],
      [5, 2 ** 40],
      [0, response],
    ]);
  }
});
