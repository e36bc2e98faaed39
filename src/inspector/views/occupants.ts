import { slotName } from '../../protocol/actor-names.js';
import type { InSlot } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { RunLog } from '../replay/run-log.js';
import type { Position } from '../replay/seeker.js';
import type { TransactionLog } from '../replay/transaction-log.js';

/** The transactions in the slots of all nodes at one moment. */
export class Occupants {
  /** By the slot's actor. */
  readonly logs = new Map<string, TransactionLog>();
  private readonly settings: Settings;

  /** Where one transaction ends in the cycle in which the next begins, the slot's state tells which it holds. */
  constructor({ snapshot, cycle }: Position, runLog: RunLog) {
    this.settings = runLog.replay.settings;
    for (const log of runLog.alive(cycle, cycle)) {
      const name = slotName(this.settings, log.ref.agent, log.ref.slot);
      const state = snapshot.actors.get(name)?.state;
      if (state !== 'free' && (state === 'loading' || !this.logs.has(name))) this.logs.set(name, log);
    }
  }

  of({ agent, slot }: InSlot): TransactionLog | undefined {
    return this.logs.get(slotName(this.settings, agent, slot));
  }
}
