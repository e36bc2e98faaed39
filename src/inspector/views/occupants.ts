import type { TransactionLog } from '../../analysis/tracking/transaction-log.js';
import { IDLE_STATES } from '../../protocol/life-cycle.js';
import type { InSlot } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import { holderOf } from '../names.js';
import type { RunLog } from '../replay/run-log.js';
import type { Position } from '../replay/seeker.js';

/** The state in which a transaction begins: `loading` in a slot, and `begin` in a CPU client. */
const BEGINNING = ['loading', 'begin'];

/** The transactions in the slots of all nodes at one moment. */
export class Occupants {
  /** By the slot's actor. */
  readonly logs = new Map<string, TransactionLog>();
  private readonly settings: Settings;

  /** Where one transaction ends in the cycle in which the next begins, the slot's state tells which it holds. */
  constructor({ snapshot, cycle }: Position, runLog: RunLog) {
    this.settings = runLog.replay.settings;
    for (const log of runLog.alive(cycle, cycle)) {
      const name = holderOf(this.settings, log.ref);
      const state = snapshot.actors.get(name)?.state ?? '';
      if (!IDLE_STATES.has(state) && (BEGINNING.includes(state) || !this.logs.has(name))) this.logs.set(name, log);
    }
  }

  of({ agent, slot }: InSlot): TransactionLog | undefined {
    return this.logs.get(holderOf(this.settings, { agent, slot }));
  }
}
