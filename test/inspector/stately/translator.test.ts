import { expect, it } from 'vitest';
import { completeSettings } from '../../../src/emulation/complete-settings.js';
import { emulate } from '../../../src/emulation/emulate.js';
import { Translator } from '../../../src/inspector/stately/translator.js';
import { workloadByAgent } from '../../../src/workloads/from-iterable.js';

/** Who sends to whom, for each kind of message, as a transaction on N0 writes there and on N1. */
async function arrowsOf(input) {
  const workload = workloadByAgent([[{ id: 'T', locks: [0, 1].map((key) => ({ key, mode: 'X' })) }]]);
  const settings = await completeSettings({ design: '2N-1C1L-1A1T', keysPerPartition: 1, ...input }, workload);
  const translator = new Translator(settings);
  const actors = translator.definitions().map((text) => JSON.parse(text).sessionId);
  const arrows = {};
  const next = (transition) => {
    const { sourceId, sessionId, event } = JSON.parse(translator.translate(transition)[0]);
    if (sourceId) expect(actors).toContain(sourceId);
    if (event.kind) arrows[event.kind] = [...(arrows[event.kind] ?? []), `${sourceId} > ${sessionId}`];
  };
  await emulate(settings, { workload, threads: 1, observers: [{ kinds: ['transition'], next }] });
  return arrows;
}

it('names the sender of each hop between nodes', async () => {
  const { prepare, yes, get } = await arrowsOf({});
  expect(prepare).toEqual([
    'N0.A0.coordinator > N0.net.packetSender',
    'N0.net.packetSender > N1.net.packetReceiver',
    'N1.net.packetReceiver > N1.net.remoteAgent',
  ]);
  expect(yes).toEqual([
    'N1.net.remoteAgent > N1.net.packetSender',
    'N1.net.packetSender > N0.net.packetReceiver',
    'N0.net.packetReceiver > N0.A0.responseReceiver',
  ]);
  expect([get[0], get.at(-1)]).toEqual(['N0.A0.getSender > N0.C0.L0', 'N1.net.remoteAgent > N1.C0.L0']);
});

it('does so for the clients and servers of the baseline', async () => {
  const { yes } = await arrowsOf({ platform: 'cpu' });
  expect(yes).toEqual([
    'N0.S0 > N0.A0.client',
    'N1.S0 > N1.net.packetSender',
    'N1.net.packetSender > N0.net.packetReceiver',
    'N0.net.packetReceiver > N0.A0.client',
  ]);
});
