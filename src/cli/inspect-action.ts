import { createServer } from 'node:http';
import { isOwnRequest, listenOnLoopback } from '../inspector/loopback.js';
import type { InspectFlags } from './inspect.js';
import { openInBrowser } from './inspect-browser.js';
import { settingsFrom } from './settings-from-flags.js';

export async function inspect(design: string | undefined, flags: InspectFlags): Promise<void> {
  const settings = await settingsFrom(design, flags);
  const server = createServer((request, response) => {
    if (isOwnRequest(request))
      response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(settings));
    else response.writeHead(403).end();
  });
  const url = await listenOnLoopback(server, flags.port ?? 0);
  console.log(url);
  if (flags.open) openInBrowser(url);
}
