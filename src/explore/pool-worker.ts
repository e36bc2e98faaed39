import type { EngineName } from '../actors/engines/engine.js';
import type { CheckReport } from '../analysis/check/history-checker.js';
import { emulateAndKeep, type Run } from '../emulation/emulate.js';
import { unsafeText } from '../emulation/machines/checking.js';
import { machinesFrom } from '../emulation/machines/load.js';
import type { MachinesSource, OwnMachines } from '../machines/own-machines.js';
import { InputError, messageOf } from '../protocol/errors.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';
import type { Workload } from '../protocol/transaction.js';

export interface Task {
  readonly settings: SettingsInput;
  readonly engine: EngineName;
  readonly source?: MachinesSource;
  readonly check?: boolean;
}

/** What a program has given as objects, which cannot cross threads. */
export interface Local {
  readonly machines?: OwnMachines;
  readonly workload?: Workload;
}

export type Outcome =
  | { readonly ok: true; readonly run: Run; readonly warnings: readonly string[] }
  /** With `badInput`, the cause is in the settings or the trace, and another try would fail in the same way. */
  | { readonly ok: false; readonly error: string; readonly badInput: boolean; readonly check?: CheckReport };

/** One whole emulation, in this thread; an unsafe one fails. Errors lose their class between threads, so they go back as data. */
export default async function runTask(
  { settings, engine, source, check }: Task,
  { machines: given, workload }: Local = {},
  signal?: AbortSignal,
): Promise<Outcome> {
  const warnings: string[] = [];
  try {
    const machines = source ? await machinesFrom(source) : given;
    const onWarning = (message: string): number => warnings.push(message);
    // A setting without effect in this run may matter in another, so the caller warns of those for all runs together.
    const { run } = await emulateAndKeep(
      settings,
      { engine, machines, workload, check, threads: 1, signal, onWarning },
      { asked: [] },
    );
    if (run.check?.ok === false) {
      return { ok: false, error: unsafeText(run.check.violations[0]), badInput: false, check: run.check };
    }
    // Warnings about how a trace was read are given once for all runs, through the pool's `onReading`.
    const saidForAll = run.reading?.warnings ?? [];
    return { ok: true, run, warnings: warnings.filter((message) => !saidForAll.includes(message)) };
  } catch (error) {
    return { ok: false, error: messageOf(error), badInput: error instanceof InputError };
  }
}
