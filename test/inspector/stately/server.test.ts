import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { createWebSocketReceiver } from '@statelyai/inspect';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { createMachine } from 'xstate';
import { emulate } from '../../../src/emulation/emulate.js';
import { PacedSender } from '../../../src/inspector/stately/paced-sender.js';
import { serveToStately } from '../../../src/inspector/stately/server.js';
import { Translator } from '../../../src/inspector/stately/translator.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { start } from '../../support/command.js';

const SMALL = { design: '1C2L-2A2T', workload: 'ycsb', ycsbKeys: 20, ycsbLocksPerTxn: 4, txns: 4 };
const ACTORS = 2 + 2 * (5 + 2);
const WAIT = { timeout: 60_000 };
const socketUrl = (url) => url.trim().replace('http', 'ws');

async function serve(options = {}, settings = SMALL) {
  const stop = new AbortController();
  const session = await serveToStately(resolveSettings(settings), {
    port: 0,
    transitionsPerSecond: 1e6,
    signal: stop.signal,
    ...options,
  });
  const ended = session.finished.catch(() => {});
  onTestFinished(async () => {
    stop.abort();
    await ended;
  });
  return session;
}

function connect(url) {
  const socket = new WebSocket(socketUrl(url));
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  return { socket, messages, of: (type) => messages.filter((message) => message.type === `@xstate.${type}`) };
}

it("gives the package's own receiver every transition of every worker thread, in order", async () => {
  const expected = [];
  const { result } = await emulate(SMALL, {
    observers: [{ kinds: ['transition'], next: (event) => expected.push(event) }],
  });
  const { url, finished } = await serve({ engine: 'xstate', threads: 3 });
  const messages = [];
  createWebSocketReceiver({ server: socketUrl(url) }).subscribe((message) => messages.push(message));
  expect(await finished).toMatchObject({ result, host: { engine: 'xstate', threads: 3 } });

  const [actors, rest] = [messages.slice(0, ACTORS), messages.slice(ACTORS)];
  expect(rest.map(({ type, sessionId, event, snapshot }) => [type, sessionId, event.cycle, snapshot?.value])).toEqual(
    expected.flatMap(({ actor, cycle, state }) => [
      ['@xstate.event', actor, cycle, undefined],
      ['@xstate.snapshot', actor, cycle, state],
    ]),
  );
  const charts = Object.fromEntries(
    actors.map(({ name, definition }) => [name, createMachine(JSON.parse(definition))]),
  );
  expect(Object.keys(charts)).toHaveLength(ACTORS);
  for (const { actor, state } of expected) expect(charts[actor].states).toHaveProperty(state);
  expect(charts['C0.L1'].config.states.readLockTable.on.tick[0].guard).toBe('isGrantableGet');
  expect(rest.find(({ event }) => event.type === 'request')).toMatchObject({
    sourceId: 'A0.getSender',
    event: { mode: expect.stringMatching(/^[SX]$/) },
  });
  expect(rest.filter(({ sourceId }) => sourceId && !charts[sourceId])).toEqual([]);
  // Registers only: a table would be megabytes.
  expect(Math.max(...rest.map((message) => JSON.stringify(message).length))).toBeLessThan(1000);
});

it('pauses on request, and gives a client that joins late the states of that moment', async () => {
  const { url } = await serve({}, { ...SMALL, txns: 1e6 });
  const first = connect(url);
  await vi.waitFor(() => expect(first.of('snapshot').length).toBeGreaterThan(200), WAIT);
  first.socket.send('pause');
  first.socket.ping();
  await once(first.socket, 'pong');
  const late = connect(url);
  await vi.waitFor(() => expect(late.messages).toHaveLength(ACTORS), WAIT);
  const snapshots = ({ messages }) =>
    Object.fromEntries(
      messages.filter(({ snapshot }) => snapshot).map(({ sessionId, snapshot }) => [sessionId, snapshot]),
    );
  expect(snapshots(late)).toEqual(snapshots(first));
  first.socket.close();
  await vi.waitFor(() => expect(late.of('snapshot').length).toBeGreaterThan(0), WAIT);
});

it('holds the run while there is no client or one that does not read', async () => {
  const settings = resolveSettings({ ...SMALL, txns: 1e6 });
  const stop = new AbortController();
  const sender = new PacedSender(new Translator(settings), 1e6, stop.signal);
  const next = vi.spyOn(sender, 'next');
  const run = emulate(settings, { observers: [sender], signal: stop.signal });
  await vi.waitFor(() => expect(next).toHaveBeenCalled(), WAIT);
  const produced = next.mock.calls.length;
  await setTimeout(100);
  const client = { bufferedAmount: 1e7, send: vi.fn(), on() {} };
  sender.admit(client);
  await setTimeout(100);
  expect([next.mock.calls.length, client.send.mock.calls.length]).toEqual([produced, ACTORS]);
  client.bufferedAmount = 0;
  await vi.waitFor(() => expect(next.mock.calls.length).toBeGreaterThan(produced), WAIT);
  stop.abort();
  await expect(run).rejects.toThrow();
});

it('refuses a foreign Host or Origin, for the page and for the socket, and serves nothing else', async () => {
  const { url } = await serve();
  const status = async (path, headers) => (await once(get(url + path, { headers }), 'response'))[0].resume().statusCode;
  expect([await status('', {}), await status('package.json', {})]).toEqual([200, 404]);
  for (const headers of [{ host: 'other.example' }, { origin: 'https://other.example' }, { origin: 'null' }]) {
    expect(await status('', headers)).toBe(403);
    const [error] = await once(new WebSocket(socketUrl(url), { headers }), 'error');
    expect(error.message).toContain('403');
  }
});

it('is no faster than --pace from the command line, and ends on Ctrl-C', async () => {
  const { child, output, ended } = start(['inspect', '1C1L-1A2T', '--stately', '--no-open', '--pace', '20']);
  await vi.waitFor(() => expect(output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/), WAIT);
  const client = connect(output.stdout);
  await vi.waitFor(() => expect(client.of('snapshot').length).toBeGreaterThan(10), WAIT);
  const sentAt = client.of('snapshot').map(({ createdAt }) => Number(createdAt));
  expect(sentAt[10] - sentAt[0]).toBeGreaterThan(9 * 50);
  child.kill('SIGINT');
  expect((await ended).status).toBe(130);
});
