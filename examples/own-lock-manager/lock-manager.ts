import type {
  LockManager,
  LockManagerConfig,
  LockManagerRequest,
  LockManagerResponse,
  ModeName,
} from 'lockloom/testing';

const KEEPS_OUT: Record<ModeName, readonly ModeName[]> = {
  NL: [],
  IS: ['X'],
  IX: ['S', 'SIX', 'X'],
  S: ['IX', 'SIX', 'X'],
  SIX: ['IX', 'S', 'SIX', 'X'],
  X: ['IS', 'IX', 'S', 'SIX', 'X'],
};

interface Entry {
  owners: number;
  /** Every mode granted since the entry last had no owner. */
  modes: ModeName[];
  waiters: (LockManagerRequest & { place: number })[];
}

function response(
  kind: LockManagerResponse['kind'],
  { txn, entry, mode }: LockManagerRequest,
  cycles: number,
): LockManagerResponse {
  return { kind, txn, entry, mode, cycles };
}

/** The paper's design, written from docs/reference/model.md. Put your own here, or an adapter to your RTL simulator. */
export class MyLockManager implements LockManager {
  private readonly entries: Entry[];
  private readonly takenPlaces = new Set<number>();

  constructor(private readonly config: LockManagerConfig) {
    this.entries = Array.from({ length: config.tableEntries }, () => ({ owners: 0, modes: [], waiters: [] }));
  }

  request(request: LockManagerRequest): LockManagerResponse[] {
    const entry = this.entries[request.entry];
    return request.kind === 'get' ? [this.get(entry, request)] : this.release(entry, request);
  }

  protected conflicts(held: ModeName, wanted: ModeName): boolean {
    return KEEPS_OUT[held].includes(wanted);
  }

  private tryGrant(entry: Entry, wanted: ModeName): boolean {
    if (entry.modes.some((held) => this.conflicts(held, wanted))) return false;
    entry.owners++;
    entry.modes.push(wanted);
    return true;
  }

  private get(entry: Entry, request: LockManagerRequest): LockManagerResponse {
    if (this.tryGrant(entry, request.mode)) return response('granted', request, 3);
    const { probeLimit, waitQueueEntries } = this.config;
    const ahead = entry.waiters.length;
    const start = ahead > 0 ? entry.waiters[ahead - 1].place + 1 : request.entry;
    for (let probes = 1; probes <= probeLimit; probes++) {
      const place = (start + probes - 1) % waitQueueEntries;
      if (this.takenPlaces.has(place)) continue;
      this.takenPlaces.add(place);
      entry.waiters.push({ ...request, place });
      return response('waiting', request, 4 + ahead + probes);
    }
    // The transaction will release this Get too, so it needs a count to give back.
    entry.owners++;
    return response('aborted', request, 3 + ahead + probeLimit);
  }

  private release(entry: Entry, request: LockManagerRequest): LockManagerResponse[] {
    const searched = request.kind === 'abortRelease' ? entry.waiters : [];
    const own = searched.findIndex(({ txn }) => txn === request.txn);
    if (own >= 0) {
      this.removeWaiter(entry, own);
      return [response('released', request, 5 + own)];
    }
    const cycles = 3 + searched.length;
    const responses = [response('released', request, cycles)];
    if (--entry.owners > 0) return responses;
    entry.modes = [];
    while (entry.waiters.length > 0 && this.tryGrant(entry, entry.waiters[0].mode)) {
      responses.push(response('granted', entry.waiters[0], cycles + 3 * responses.length));
      this.removeWaiter(entry, 0);
    }
    return responses;
  }

  private removeWaiter(entry: Entry, position: number): void {
    const [{ place }] = entry.waiters.splice(position, 1);
    this.takenPlaces.delete(place);
  }
}
