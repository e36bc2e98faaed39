import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { listenOnLoopback } from '../../../src/inspector/server/loopback.js';
import { serveToStately } from '../../../src/inspector/stately/server.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { useBrowser } from '../../support/browser.js';

const openPage = useBrowser();

/** Stands in for the hosted page, with the handshake of the package's `createBrowserReceiver`. */
const STAND_IN = `<script>
  window.received = [];
  addEventListener('message', ({ data }) => received.push(data));
  window.announce = () => parent.postMessage({ type: '@statelyai.connected' }, '*');
</script>`;

it('starts the run when the framed page listens, and hands it every message', async () => {
  const standIn = createServer((_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end(STAND_IN));
  const inspectorUrl = await listenOnLoopback(standIn, 0);
  onTestFinished(() => standIn.close().closeAllConnections());
  const settings = resolveSettings({ design: '1C1L-1A1T', workload: 'ycsb', ycsbLocksPerTxn: 1, txns: 1 });
  const { url, finished } = await serveToStately(settings, { port: 0, transitionsPerSecond: 1000, inspectorUrl });

  const page = await openPage(url, { alsoFrom: [inspectorUrl] });
  expect(await page.textContent('output')).toContain('Waiting for 127.0.0.1');
  const frame = page.frames()[1];
  await frame.waitForFunction('window.announce');
  await frame.evaluate('announce()');
  const { host } = await finished;
  await page.getByText('The run is over.').waitFor();
  await frame.waitForFunction(`received.length === ${7 + 2 * host.events}`);
  expect(await frame.evaluate('received[0]')).toMatchObject({ type: '@xstate.actor', _version: expect.any(String) });
});
