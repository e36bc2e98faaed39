import { createServer, type IncomingMessage } from 'node:http';
import type { EngineName } from '../../actors/engines/engine.js';
import { recordOf } from '../../emulation/machines/load.js';
import { InputError, messageOf } from '../../protocol/errors.js';
import { MOST_TYPED_CHARS, OWN_RUN } from '../api.js';
import { type RepeatableRun, requireRepeatable } from '../replay/repeatable-run.js';
import { RunList } from '../runs/run-list.js';
import { type Asset, readBundle } from './bundle.js';
import { isOwnRequest, listenOnLoopback } from './loopback.js';

export interface InspectorServer {
  readonly url: string;
  close(): Promise<void>;
}

/** The browser itself then keeps the page from loading anything from elsewhere, and other sites from embedding it. */
const HEADERS = {
  'content-security-policy': "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** A typed trace comes in the URL, where a character takes up to 15 bytes. */
const MOST_HEADER_BYTES = 20 * MOST_TYPED_CHARS;

type Reply = Asset & { readonly status: number };

const text = (status: number, body: string): Reply => ({ status, type: 'text/plain; charset=utf-8', body });
const json = (value: unknown): Reply => ({ status: 200, type: 'application/json', body: JSON.stringify(value) });

/** Serves the page and answers its questions, on 127.0.0.1 only. */
export async function serveInspector(
  run: RepeatableRun,
  engine: EngineName,
  port = 0,
  machines?: RepeatableRun['machines'],
): Promise<InspectorServer> {
  const bundle = readBundle();
  const own = { ...run, machines, module: machines && recordOf(machines) };
  const runs = new RunList(own, engine);

  async function file(): Promise<Reply> {
    requireRepeatable(own.source, 'to put it into a file');
    const { oneFile } = await import('../file/one-file.js');
    return text(200, await oneFile(own, engine));
  }

  async function reply(request: IncomingMessage, signal: AbortSignal): Promise<Reply> {
    if (!isOwnRequest(request)) return text(403, 'The inspector answers only its own page, on 127.0.0.1 or localhost.');
    if (request.method !== 'GET' && request.method !== 'HEAD') return text(405, 'Only GET is allowed.');
    const [path, ...search] = (request.url ?? '').split('?');
    const asset = bundle.get(path);
    if (asset) return { status: 200, ...asset };
    // An image on a foreign page sends no Origin. It could not read the answer, but it could keep the replays busy.
    if (request.headers['sec-fetch-site'] === 'cross-site') return text(403, 'Only the inspector may ask this.');
    if (path === '/api/file') return file();
    const answer = await runs.answer(path.replace(/^\/api\//, ''), new URLSearchParams(search.join('?')), signal);
    return answer === undefined ? text(404, 'Not found.') : json(answer);
  }

  const server = createServer({ maxHeaderSize: MOST_HEADER_BYTES }, async (request, response) => {
    // A long search ends when the page stops waiting for it.
    const abandoned = new AbortController();
    response.on('close', () => abandoned.abort());
    const { status, type, body } = await reply(request, abandoned.signal).catch((error) =>
      text(error instanceof InputError ? 400 : 500, messageOf(error)),
    );
    response.writeHead(status, { ...HEADERS, 'content-type': type }).end(body);
  });
  const url = await listenOnLoopback(server, port);
  await runs.open(OWN_RUN);
  return {
    url,
    async close() {
      server.close();
      server.closeAllConnections();
      await runs.close();
    },
  };
}
