import { placeAt } from '../../protocol/address.js';
import { createRequest, createResponse, type LockRef } from '../../protocol/messages.js';
import { Mode } from '../../protocol/modes.js';
import { lockSuites } from '../paths/lock-suites.js';
import { seatOf } from '../paths/real-lock-agent.js';
import type { Path } from '../paths/suite.js';
import type { LockContext, LockEvent, LockManagerRequest } from '../spec/lock-manager.js';
import type { LockVariant } from '../variants.js';
import { type Shape, USUAL_WIDTHS } from './ports.js';
import type { Sequence } from './sequence.js';

/** Every path is driven in each of these ways. The long stall outlasts a pop of the wait queue, so the design must wait. */
export const DRIVES = [
  { name: 'with its output free', powerUp: 'random', idleCycles: 0, stallCycles: 0 },
  { name: 'with its output stalled', powerUp: 'ones', idleCycles: 0, stallCycles: 4 },
  { name: 'with pauses and short stalls', powerUp: 'random', idleCycles: 2, stallCycles: 1 },
] as const;

export type Drive = (typeof DRIVES)[number];

/** These numbers set and clear every bit of agent, slot and index. All requests for one entry have the same index. */
function lockOf({ txn, entry, mode }: Omit<LockManagerRequest, 'kind'>): LockRef {
  const { agent, slot } = seatOf(txn);
  const index = entry === 0 ? 0b0_1010_1010 : 0b1_0101_0101;
  return { agent: agent * 15, slot: slot * 63, index, place: placeAt(0, 0, entry), mode: Mode[mode] };
}

function sequenceOf(path: Path<LockEvent, LockContext>, { powerUp, idleCycles, stallCycles }: Drive): Sequence {
  const steps = path.map(({ event, expected }) => ({
    request: createRequest(event.type, lockOf(event), event.txn),
    idleCycles,
    answers: expected.map((due, n) => ({
      response: createResponse(due.kind, lockOf(due), n > 0),
      cycles: due.cycles - (n > 0 ? expected[n - 1].cycles : 0),
      stallCycles,
    })),
  }));
  return { powerUp, steps };
}

/** The paths through the specification of a Lock Agent of one size. */
export interface PathSet {
  readonly shape: Shape;
  paths(drive: Drive): Promise<Sequence[]>;
  /** The shortest path to each transition, the shortest first, but only the paths with fewer than `requests` requests. */
  shorterThan(requests: number, drive: Drive): Promise<Sequence[]>;
}

export function pathSets(variant: LockVariant): PathSet[] {
  return lockSuites(variant).map(({ config: { tableEntries, waitQueueEntries, probeLimit }, suite }) => ({
    shape: { ...variant, tableEntries, waitQueueEntries, probeLimit, ...USUAL_WIDTHS },
    paths: async (drive) => (await suite.generate()).paths.map((path) => sequenceOf(path, drive)),
    async shorterThan(requests, drive) {
      const { graph } = await suite.generate();
      return Array.from(graph.directPaths(requests), (path) => sequenceOf(path, drive));
    },
  }));
}
