import type { AddressMap, Place } from '../address.js';
import type { SlotState, Stage } from '../life-cycle.js';
import type { Settings } from '../settings.js';

/** What every platform answers about itself. A lock unit is what owns a part of the lock table. */
export interface Platform {
  readonly words: {
    /** What runs transactions, in full and for short. */
    readonly agent: string;
    readonly shortAgent: string;
    readonly lockUnit: string;
  };
  /** The name of the lock unit that owns this place, without the prefix of its node. */
  lockUnitName(settings: Settings, place: Place): string;
  /** The name of the actor that holds a transaction, without the prefix of its agent. */
  holderName(slot: number): string;
  /** The stages of an agent's pipeline. Without any, an agent asks for one lock at a time. */
  readonly stages: readonly Stage[];
  /** The states in which a transaction can spend time, beyond `SLOT_STATES`. */
  votingStates(settings: Settings): readonly SlotState[];

  addressMap(settings: Settings): AddressMap;
  /** Whether partitions of keys also choose the lock unit within a node, and not only the node. */
  readonly partitionsWithinNode: boolean;

  /** Settings that have only this value here. */
  readonly fixed: Partial<Settings>;
  /** Whether each key can have an entry of its own, as `mapping=exact` asks. */
  readonly tagsEntries: boolean;
  /** Whether it has the FPGA's units: a crossbar, LUTs and block RAM to count, and Lock Agents that RTL can replace. */
  readonly isHardware: boolean;

  timeoutCycles(settings: Settings): number;
  /** The cycles that a message takes from an agent to a lock unit of the same node. */
  messageCycles(settings: Settings): number;
  /** For each network, the figures in which this platform differs from that network's defaults. */
  networkFigures(settings: Pick<Settings, 'cpuModel'>): Readonly<Record<Settings['network'], Partial<Settings>>>;

  /** Whether a Coordinator collects the votes of other nodes, as `commitProtocol` says. If not, the lock units vote. */
  readonly hasCoordinator: boolean;
  /** Whether two conflicting keys of one transaction at one entry stay two requests, so that it waits for itself. */
  readonly waitsForItself: boolean;
  /** Whether a lock unit lists its owners, or only counts them. */
  readonly knowsOwners: boolean;

  /** Whether the units of one node can be on different threads. */
  readonly splitsNode: boolean;
  /** Roughly how many events an agent takes in a cycle, as a share of what a Transaction Agent takes. */
  readonly eventShare: number;
}
