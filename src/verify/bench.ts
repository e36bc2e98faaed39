import { setImmediate } from 'node:timers/promises';
import type { AllMachines } from '../machines/machines.js';
import type { Coverage } from './coverage.js';

export const CHECKS = ['paths', 'exhaustive', 'random'] as const;
export type CheckName = (typeof CHECKS)[number] | 'safety';

/** What is under test, and who watches. */
export interface Bench {
  /** Machines to use instead of the real ones. */
  readonly swapped?: Partial<AllMachines>;
  /** Only where they are a user's: a design that may decide otherwise than the paper's, if it is safe and makes progress. */
  readonly own?: Remarks;
  readonly coverage?: Coverage;
  /** For a system that is not small: after how many ticks on one message a machine is taken to be in a loop. */
  readonly mostTicks?: number;
  /** How far the current check is, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** Hears what one check has to say of a user's machines. */
export class Remarks {
  gaveUp = false;

  constructor(
    private readonly check: string,
    private readonly notes: Set<string>,
  ) {}

  /** Something that the user should know, and that is no failure. */
  note(text: string): void {
    this.notes.add(text);
  }

  /** The check cannot judge these machines, so what it finds from now on means nothing. */
  giveUp(reason: string): void {
    if (!this.gaveUp) this.note(`The ${this.check} check was NOT DONE: ${reason}.`);
    this.gaveUp = true;
  }
}

export interface Counterexample {
  /** The system in which it happens. */
  readonly setting: string;
  readonly steps: readonly string[];
  readonly message: string;
}

export function counterexampleLines({ setting, steps, message }: Counterexample): string[] {
  return [`In ${setting}:`, ...steps.map((step) => `  ${step}`), message];
}

const YIELD_EVERY_MS = 50;
let yieldAt = 0;

/** Lets the event loop turn now and then, so that Ctrl-C and the progress bar work during a long computation. */
export async function breathe(): Promise<void> {
  if (performance.now() < yieldAt) return;
  await setImmediate();
  yieldAt = performance.now() + YIELD_EVERY_MS;
}

export const deadlockNote = (policy: string): string =>
  `Under policy=${policy} your machines can deadlock until a timeout, and ours cannot. That is safe, but it is not ${policy}.`;
