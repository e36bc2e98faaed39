import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { builtFile } from '../../actors/threads/built-file.js';
import { RunError } from '../../protocol/errors.js';

export interface Asset {
  readonly type: string;
  readonly body: Buffer | string;
}

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.ttf': 'font/ttf',
  '.svg': 'image/svg+xml',
};

/** The built page, by URL path. A request is only ever looked up in this map; it never reaches the file system. */
export function readBundle(): Map<string, Asset> {
  const folder = fileURLToPath(builtFile('inspector/page'));
  try {
    return new Map(
      readdirSync(folder).map((name) => [
        name === 'index.html' ? '/' : `/${name}`,
        { type: TYPES[extname(name)] ?? 'text/plain; charset=utf-8', body: readFileSync(join(folder, name)) },
      ]),
    );
  } catch {
    throw new RunError(`The inspector's page is missing from ${folder}. Build it with: npm run build`);
  }
}
