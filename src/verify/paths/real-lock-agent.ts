import type { EngineName } from '../../actors/engines/engine.js';
import { entryOf, placeAt } from '../../protocol/address.js';
import { createRequest } from '../../protocol/messages.js';
import { Mode, modeName } from '../../protocol/modes.js';
import type { Bench } from '../bench.js';
import { LockAgentRig } from '../rigs/lock-agent-rig.js';
import type { LockManagerConfig } from '../spec/lock-manager.js';
import type { LockManager, LockManagerFactory } from './lock-suites.js';

/** Two slots an agent, so that some transactions share an agent's number and some a slot's. */
export function seatOf(txn: number): { agent: number; slot: number } {
  return { agent: (txn - 1) >> 1, slot: (txn - 1) & 1 };
}

/** The emulator's own Lock Agent behind the adapter that a user's lock manager gets. */
export function realLockAgent(
  bench: Bench,
  engine: EngineName,
  config: LockManagerConfig,
  goesOn = false,
): LockManagerFactory {
  const rig = new LockAgentRig(bench, engine, config);
  const reset = rig.save();
  const manager: LockManager = {
    request({ kind, txn, entry, mode, upgrade }) {
      // Every kind of response, and a run of pops, then meets both a free output and a full one.
      rig.backPressure = kind === 'abortRelease' || (kind === 'get' && txn % 2 === 0);
      const lock = { ...seatOf(txn), index: txn + entry, place: placeAt(0, 0, entry), mode: Mode[mode], upgrade };
      return rig.serve(createRequest(kind, lock, txn)).map(({ response, cycles }, n) => {
        const [txn, entry] = [2 * response.agent + response.slot + 1, entryOf(response.place)];
        if (response.index !== txn + entry) throw new Error("A response does not repeat its Get's index.");
        if (!bench.own && response.popped !== (n > 0 && response.kind === 'granted'))
          throw new Error('Exactly the grants to waiters must be marked as popped.');
        return { kind: response.kind, txn, entry, mode: modeName(response.mode), upgrade: response.upgrade, cycles };
      });
    },
  };
  return () => {
    // A user's may have memories that cannot be put back. Each path has left it empty, so it goes on from there.
    if (!goesOn) rig.restore(reset);
    return manager;
  };
}
