import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError } from '../../protocol/errors.js';

const LOOPBACK = '127.0.0.1';

/** Any port will do, so that a tunnel such as `ssh -L` works. The name is what DNS rebinding cannot fake. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/**
 * Whether a request is addressed to this machine by a loopback name, and comes from one of the server's own pages or
 * from no page at all. Without this, any web site that the user visits could talk to the server. It serves for
 * WebSocket upgrades too.
 */
export function isOwnRequest({ headers: { host, origin } }: Pick<IncomingMessage, 'headers'>): boolean {
  if (host === undefined || !LOOPBACK_HOST.test(host)) return false;
  return origin === undefined || origin.toLowerCase() === `http://${host.toLowerCase()}`;
}

function listenError(error: NodeJS.ErrnoException, port: number): Error {
  const advice = 'Choose another with --port, or leave --port out to get a free one.';
  if (error.code === 'EADDRINUSE') return new InputError(`Port ${port} is in use. ${advice}`);
  if (error.code === 'EACCES') return new InputError(`You may not listen on port ${port}. ${advice}`);
  return error;
}

/** Listens on 127.0.0.1 alone, on a free port if `port` is 0, and returns the server's URL. */
export function listenOnLoopback(server: Server, port: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => reject(listenError(error, port));
    server.once('error', fail);
    server.listen(port, LOOPBACK, () => {
      server.off('error', fail);
      resolve(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
    });
  });
}
