import { NEVER, type Process } from '../../kernel/kernel.js';
import type { SlotSearch } from '../../machines/ports.js';
import type { ActorHandle } from '../wiring/actor-handle.js';

/** A stage's round-robin search over the slots. It takes one cycle a slot, worked out instead of stepped through. */
export class SlotScanner implements SlotSearch {
  private readonly ready: Uint8Array;
  searching = false;
  private stage: ActorHandle | undefined = undefined;
  /** The search looks at slot `first` in cycle `firstAt`, at the next slot in the next cycle, and so on round. */
  private first = 0;
  private firstAt = 0;
  private hit = 0;
  private hitAt = NEVER;

  constructor(
    private readonly process: Process,
    slots: number,
  ) {
    this.ready = new Uint8Array(slots);
  }

  drive(stage: ActorHandle): void {
    this.stage = stage;
    stage.search = this;
    this.process.run = () => {
      if (this.hitAt !== this.process.kernel.now) return;
      const slot = this.hit;
      this.searching = false;
      this.hitAt = NEVER;
      this.first = (slot + 1) % this.ready.length;
      const found = { type: 'found', slot };
      stage.send(found);
    };
  }

  start(): void {
    this.searching = true;
    this.firstAt = this.process.kernel.now + 1;
    for (let step = 0; step < this.ready.length && this.hitAt === NEVER; step++) {
      const slot = (this.first + step) % this.ready.length;
      if (this.ready[slot]) this.aimAt(slot);
    }
  }

  /** A flag shows from the next cycle on. */
  flag(slot: number): void {
    this.ready[slot] = 1;
    if (this.searching) this.aimAt(slot);
  }

  unflag(slot: number): void {
    this.ready[slot] = 0;
    this.stage?.noteProgress();
    // A user's slot may stop being ready by itself, while the search is on its way there.
    if (!this.searching || this.hitAt === NEVER || this.hit !== slot) return;
    this.hitAt = NEVER;
    for (const [other, ready] of this.ready.entries()) if (ready) this.aimAt(other);
  }

  private aimAt(slot: number): void {
    const slots = this.ready.length;
    const nextCycle = this.process.kernel.now + 1;
    const pointer = (this.first + nextCycle - this.firstAt) % slots;
    const reachedAt = nextCycle + ((slot - pointer + slots) % slots);
    if (this.hitAt !== NEVER && reachedAt >= this.hitAt) return;
    this.hit = slot;
    this.hitAt = reachedAt;
    this.process.wakeAt(reachedAt);
  }
}
