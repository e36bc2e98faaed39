import type { Message } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';

type Noted = readonly [cycle: number, kind: Message['kind'], mode: ModeName];

const USUAL_MESSAGES = ['get', 'granted', 'release', 'released'] as const;

/** The messages of one lock, for a report. Of the usual ones only the cycles are kept, since a list for each lock is slow. */
export class LockMessages {
  private usual = 0;
  private getAt = 0;
  private grantedAt = 0;
  private releaseAt = 0;
  private releasedAt = 0;
  private others: Noted[] | undefined = undefined;

  constructor(private readonly firstMode: ModeName) {}

  note(cycle: number, kind: Message['kind'], mode: ModeName): void {
    const { usual } = this;
    if (
      this.others !== undefined ||
      usual === USUAL_MESSAGES.length ||
      kind !== USUAL_MESSAGES[usual] ||
      mode !== this.firstMode
    ) {
      this.others ??= [];
      this.others.push([cycle, kind, mode]);
      return;
    }
    if (usual === 0) this.getAt = cycle;
    else if (usual === 1) this.grantedAt = cycle;
    else if (usual === 2) this.releaseAt = cycle;
    else this.releasedAt = cycle;
    this.usual++;
  }

  messages(): Noted[] {
    const cycles = [this.getAt, this.grantedAt, this.releaseAt, this.releasedAt].slice(0, this.usual);
    return [...cycles.map((cycle, n): Noted => [cycle, USUAL_MESSAGES[n], this.firstMode]), ...(this.others ?? [])];
  }
}
