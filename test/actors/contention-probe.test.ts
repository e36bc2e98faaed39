import { expect, it } from 'vitest';
import { emulate } from '../../src/emulation/emulate.js';
import { CONTENDED } from '../support/scenario.js';

it('reports the responses at contended entries alone, and who owned each before', async () => {
  const events = [];
  const kinds = ['response', 'contention', 'abort'];
  const { result } = await emulate(CONTENDED, { observers: [{ kinds, next: (event) => events.push(event) }] });
  const entries = new Map();
  const expected = [];
  for (const { cycle, response } of events.filter(({ kind }) => kind === 'response')) {
    const { kind, agent, slot, index, place, mode } = response;
    const entry = entries.get(place) ?? { present: new Map(), contended: false };
    entries.set(place, entry);
    const starts = !entry.contended && (kind === 'waiting' || kind === 'aborted');
    entry.contended ||= starts;
    if (entry.contended) expected.push({ cycle, response, owners: starts ? [...entry.present.values()] : undefined });
    if (kind === 'released') entry.present.delete(`${agent}.${slot}`);
    else entry.present.set(`${agent}.${slot}`, { agent, slot, index, place, mode });
    if (entry.present.size === 0) entries.delete(place);
  }
  expect(expected.filter(({ owners }) => owners?.length > 1).length).toBeGreaterThan(5);
  expect(events.filter(({ kind }) => kind === 'contention')).toMatchObject(expected);
  const aborts = (cause) => events.filter((event) => event.cause === cause).length;
  expect([aborts('timedOut'), aborts('denied')]).toEqual([result.txns.timedOut, result.txns.denied]);
});
