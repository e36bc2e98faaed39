import { Mode } from '../protocol/modes.js';
import { breathe } from './bench.js';
import { lockSuites, requestOf } from './paths/lock-suites.js';
import { seatOf } from './paths/real-lock-agent.js';
import type { LockManagerRequest, LockManagerResponse } from './spec/lock-manager.js';
import type { LockVariant } from './variants.js';

/** Adds what a test bench would otherwise have to work out: the sender's wires and the mode's three bits. */
function onWires<M extends LockManagerRequest | LockManagerResponse>(message: M): M {
  return { ...message, ...seatOf(message.txn), modeBits: Mode[message.mode] };
}

/** Writes the Lock Agent's paths as JSON Lines: a header, for each path a reset and one line a request, and an end. */
export async function writeVectors(
  variant: LockVariant,
  write: (line: string) => void,
): Promise<{ paths: number; requests: number }> {
  const put = (line: object): void => write(`${JSON.stringify(line)}\n`);
  const count = { paths: 0, requests: 0 };
  put({ type: 'header', format: 1, ...variant });
  for (const { config, suite } of lockSuites(variant)) {
    for (const path of (await suite.generate()).paths) {
      await breathe();
      put({ type: 'reset', path: count.paths++, config });
      for (const { event, expected } of path) {
        put({ type: 'step', request: onWires(requestOf(event)), responses: expected.map(onWires) });
      }
      count.requests += path.length;
    }
  }
  put({ type: 'end', ...count });
  return count;
}
