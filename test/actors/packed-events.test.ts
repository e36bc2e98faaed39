import { describe, expect, it } from 'vitest';
import { EventPacker, unpackEvents } from '../../src/actors/threads/packed-events.js';
import { emulate } from '../../src/emulation/emulate.js';
import { placeAt } from '../../src/protocol/address.js';
import { asUpgrade, createRequest, createResponse, createVote } from '../../src/protocol/messages.js';

const lock = { agent: 2047, slot: 63, index: 700, place: placeAt(3, 2, 2 ** 24 - 1, 127), mode: 7 };
const get = createRequest('get', lock, 2 ** 50, 2);
const grant = { ...createResponse('granted', lock, true), arrivesAt: 2 ** 40 };
const access = { kind: 'access', cycle: 2 ** 33, agent: 1, slot: 2, index: 3, write: true, doneAt: 2 ** 33 + 41 };

const USUAL = [
  { kind: 'request', cycle: 1, request: get },
  { kind: 'serve', cycle: 2, request: { ...get, kind: 'abortRelease' } },
  { kind: 'response', cycle: 3, response: grant },
  { kind: 'receive', cycle: 4, response: { ...grant, kind: 'wounded', popped: false } },
  access,
];
const ODD = [
  { kind: 'request', cycle: 5, request: asUpgrade(get) },
  { ...access, remote: true },
  { kind: 'abort', cycle: 6, agent: 0, slot: 0, cause: 'denied' },
  ...[{ note: 'mine' }, { kind: 'maybe' }, { popped: undefined }, { index: '3' }, createVote('no', lock)].map(
    (change) => ({
      kind: 'response',
      cycle: 7,
      response: { ...grant, ...change },
    }),
  ),
];

it('gives back every event as it was, and clones only the odd ones', () => {
  const events = Array.from({ length: 200 }, () => [...USUAL, ...ODD]).flat();
  const packer = new EventPacker();
  for (const [source, event] of events.entries()) packer.add(event, source);
  const packed = structuredClone(packer.take());
  const unpacked = [];
  unpackEvents(packed, unpacked);
  expect(unpacked).toStrictEqual(events.map((event, source) => ({ cycle: event.cycle, source, event })));
  expect(JSON.stringify(unpacked.map(({ event }) => event))).toBe(JSON.stringify(events));
  expect([packed.cloned.length, packer.count, packer.take().words.length]).toEqual([200 * ODD.length, 0, 0]);
});

describe("fields that a user's machines add to messages", () => {
  const settings = { design: '1C1L-1A1T', txns: 1 };
  const machines = 'test/machines/modules/adds-fields.mjs';

  it('are named if they are lost between threads', async () => {
    const warningsOn = async (threads) => {
      const warnings = [];
      await emulate(settings, { machines, threads, check: false, onWarning: (text) => warnings.push(text) });
      return warnings.filter((text) => text.includes('between threads'));
    };
    expect(await warningsOn(1)).toEqual([]);
    expect(await warningsOn(2)).toEqual([expect.stringContaining('add explain, priority to messages')]);
  });

  it('end the run with the cause if an observer cannot be sent them', async () => {
    await expect(emulate(settings, { machines, threads: 2 })).rejects.toThrow(/cannot pass between threads.*explain/s);
  });
});

it('shows the checker each event before an observer that changes it', async () => {
  const next = (event) => Object.assign(event, { cycle: event.cycle / 125 });
  const { check } = await emulate({ txns: 3 }, { check: true, observers: [{ kinds: ['response'], next }] });
  expect(check.violations).toEqual([]);
});
