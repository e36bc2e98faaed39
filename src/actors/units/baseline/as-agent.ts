import { type ClientMemory, serverKey } from '../../../memory/client-memory.js';
import type { AgentCounters } from '../../../memory/csr.js';
import type { Stage } from '../../../protocol/life-cycle.js';
import {
  type CommitRequest,
  createResponse,
  type LockRef,
  type Request,
  type Response,
} from '../../../protocol/messages.js';
import { times } from '../../../protocol/times.js';
import type { Activity } from '../../wiring/unit-clock.js';

// A run's `result` and events have one form on all platforms, that of the FPGA. The baseline has neither stages nor
// Releases, so this file, and no other, says how it appears in that form.

/** A client's work goes under the stage that does the same in a Transaction Agent. */
export function asStages({ slotCycles }: AgentCounters, allBusyCycles: number): Record<Stage, Activity> {
  const { loading, committing, sendingReleases } = slotCycles;
  const busy = (busyCycles: number): Activity => ({ busyCycles, stalledCycles: 0 });
  return {
    taskLoader: busy(loading),
    getSender: busy(allBusyCycles - loading - committing - sendingReleases),
    responseReceiver: busy(0),
    commitController: busy(committing),
    releaseSender: busy(sendingReleases),
  };
}

/** Of the first `held` locks, those at the server that this message names. */
function heldAtServer(txn: ClientMemory, held: number, { place }: LockRef): number[] {
  return times(held, (index) => index).filter((index) => serverKey(txn.placeOfLock(index)) === serverKey(place));
}

/** The one message that ends a transaction at a server is a Release for each lock there. */
export function asReleases(end: CommitRequest, txn: ClientMemory, held: number): Request[] {
  const kind = end.kind === 'commit' ? 'release' : 'abortRelease';
  return heldAtServer(txn, held, end).map((index) => txn.request(kind, index));
}

/** A server's acknowledgement of an End appears as a Released for each lock there. */
export function asReleased(answer: Response, txn: ClientMemory, held: number): Response[] {
  return heldAtServer(txn, held, answer).map((index) => createResponse('released', txn.request('get', index), false));
}

/** A server forgets a denied Get at once, so a denial appears with a Released. A timeout appears as the Released alone. */
export function asContention(response: Response): Response[] {
  if (response.kind !== 'aborted') return [response];
  const released = createResponse('released', response, false);
  return response.popped ? [released] : [response, released];
}
