import { lockAgentAt } from '../../protocol/actor-names.js';
import { type AddressMap, type Place, wholeEntryOf } from '../../protocol/address.js';
import { platformOf } from '../../protocol/platform.js';
import { SETTINGS, type Settings } from '../../protocol/settings.js';
import type { Key, Workload } from '../../protocol/transaction.js';
import { CAUSES, type Cause, type Counts, DENIAL_KINDS, TIMEOUT_KINDS, zeroCounts } from './causes.js';
import type { Explanation } from './contended-entry.js';
import { HotSpots } from './hot-spots.js';

const HOTTEST = 10;
const KEYS_PER_ENTRY = 4;

/** The size that the advice tries against false conflicts. */
export function largerTable({ tableEntries }: Settings): number {
  return Math.max(SETTINGS.tableEntries.initial, 4 * tableEntries);
}

interface Heat {
  /** Gets that waited or were denied here. */
  readonly conflicts: number;
  readonly falseConflicts: number;
  /** The most by which `conflicts` can be too low, since memory is bounded. */
  readonly uncounted: number;
}

export interface HotKey extends Heat {
  readonly key: string;
  /** Where the workload has names for its keys: `warehouse 29, stock 1234`. */
  readonly name?: string;
}

export interface HotEntry extends Heat {
  readonly lockAgent: string;
  readonly entry: number;
  /** The first few keys that met there. */
  readonly keys: readonly string[];
}

/** The running counts of a diagnosis. */
export class Findings {
  readonly waits = zeroCounts(CAUSES);
  readonly waitCycles = zeroCounts(CAUSES);
  readonly deniedGets = zeroCounts(CAUSES);
  readonly aborts: Counts<Cause | 'roundTrip'> = zeroCounts([...CAUSES, 'roundTrip']);
  readonly timeouts = zeroCounts(TIMEOUT_KINDS);
  readonly denials = zeroCounts(DENIAL_KINDS);
  readonly acrossNodes = zeroCounts(['deadlocks', 'noVotes']);
  /** The timeouts in a deadlock of two owners of one entry that both upgrade. */
  upgradeDeadlocks = 0;
  /** Waits that went on only because later Gets had passed them: for how long, and the timeouts among them. */
  readonly starved = { waits: 0, cycles: 0, longestCycles: 0, timeouts: 0 };
  /** False conflicts between keys that would share an entry of a larger table too. */
  lastingCollisions = 0;
  private readonly largerMap: AddressMap;
  private readonly keys = new HotSpots<Key, { falseConflicts: number }>(() => ({ falseConflicts: 0 }));
  private readonly entries = new HotSpots<Place, { falseConflicts: number; keys: Key[] }>(() => ({
    falseConflicts: 0,
    keys: [],
  }));

  constructor(private readonly settings: Settings) {
    this.largerMap = platformOf(settings).addressMap({ ...settings, tableEntries: largerTable(settings) });
  }

  addConflict(place: Place, { key, otherKey }: Explanation): void {
    const atKey = this.keys.add(key);
    const atEntry = this.entries.add(place);
    for (const met of [otherKey ?? key, key]) {
      if (atEntry.keys.length < KEYS_PER_ENTRY && !atEntry.keys.includes(met)) atEntry.keys.push(met);
    }
    if (otherKey === undefined) return;
    atKey.falseConflicts++;
    atEntry.falseConflicts++;
    if (this.largerMap.placeOf(key) === this.largerMap.placeOf(otherKey)) this.lastingCollisions++;
  }

  addStarved(cycles: number): void {
    const { starved } = this;
    starved.waits++;
    starved.cycles += cycles;
    starved.longestCycles = Math.max(starved.longestCycles, cycles);
  }

  hotKeys(nameOfKey?: Workload['nameOfKey']): HotKey[] {
    return this.keys.top(HOTTEST).map(([key, { count, uncounted, detail }]) => ({
      key: String(key),
      ...(nameOfKey?.(key) && { name: nameOfKey(key) }),
      conflicts: count,
      falseConflicts: detail.falseConflicts,
      uncounted,
    }));
  }

  hotEntries(): HotEntry[] {
    return this.entries.top(HOTTEST).map(([place, { count, uncounted, detail }]) => ({
      lockAgent: lockAgentAt(this.settings, place),
      entry: wholeEntryOf(place),
      keys: detail.keys.map(String),
      conflicts: count,
      falseConflicts: detail.falseConflicts,
      uncounted,
    }));
  }
}
