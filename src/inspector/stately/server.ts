import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { WebSocketServer } from 'ws';
import { type EmulateOptions, emulate, type Run } from '../../emulation/emulate.js';
import { withPlacement } from '../../emulation/placement.js';
import type { OwnMachines } from '../../machines/own-machines.js';
import type { Settings } from '../../protocol/settings.js';
import { workloadFor } from '../../workloads/open-workload.js';
import { isOwnRequest, listenOnLoopback } from '../server/loopback.js';
import { bridgePage } from './bridge-page.js';
import { PacedSender } from './paced-sender.js';
import { Translator } from './translator.js';

const HOSTED_INSPECTOR = 'https://stately.ai/inspect';
/** A client only ever says `pause` or `resume`. */
const MOST_MESSAGE_BYTES = 64;
const NORMAL_CLOSURE = 1000;

export interface StatelyOptions extends Pick<EmulateOptions, 'engine' | 'threads' | 'signal' | 'onWarning'> {
  readonly machines?: OwnMachines;
  readonly port: number;
  readonly transitionsPerSecond: number;
  /** The page to frame instead of the hosted one. Only the browser loads it. */
  readonly inspectorUrl?: string;
}

export interface StatelySession {
  readonly url: string;
  /** Settles when the clients have had the last transition and the server has closed. */
  readonly finished: Promise<Run>;
}

function pageListener(inspector: URL): RequestListener {
  const { html, policy } = bridgePage(inspector);
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy,
    'cache-control': 'no-store',
  };
  return (request, response) => {
    if (!isOwnRequest(request)) response.writeHead(403).end();
    else if (request.url?.split('?')[0] !== '/') response.writeHead(404).end();
    else response.writeHead(200, headers).end(html);
  };
}

/** Serves one run to the Stately Inspector from 127.0.0.1. The run moves only while a client is connected. */
export async function serveToStately(settings: Settings, options: StatelyOptions): Promise<StatelySession> {
  const { port, transitionsPerSecond, inspectorUrl = HOSTED_INSPECTOR, ...emulation } = options;
  const workload = await workloadFor(settings);
  const sender = new PacedSender(
    new Translator(withPlacement(settings, workload), options.machines),
    transitionsPerSecond,
    options.signal,
  );
  const server = createServer(pageListener(new URL(inspectorUrl)));
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MOST_MESSAGE_BYTES });
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    if (isOwnRequest(request)) sockets.handleUpgrade(request, socket, head, (client) => sender.admit(client));
    else socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => socket.destroy());
  });
  const url = await listenOnLoopback(server, port);

  async function play(): Promise<Run> {
    try {
      const run = await emulate(settings, { ...emulation, workload, observers: [sender] });
      await sender.ready();
      for (const client of sockets.clients) client.close(NORMAL_CLOSURE, 'The run is over.');
      return run;
    } catch (error) {
      for (const client of sockets.clients) client.terminate();
      throw error;
    } finally {
      server.close().closeAllConnections();
      await once(server, 'close');
    }
  }
  return { url, finished: play() };
}
