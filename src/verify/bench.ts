import { setImmediate } from 'node:timers/promises';
import type { AllMachines } from '../machines/machines.js';
import type { Coverage } from './coverage.js';

export const CHECKS = ['paths', 'exhaustive', 'random'] as const;
export type CheckName = (typeof CHECKS)[number];

/** What is under test, and who watches. */
export interface Bench {
  /** Machines to use instead of the real ones. */
  readonly swapped?: Partial<AllMachines>;
  readonly coverage?: Coverage;
  /** How far the current check is, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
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
