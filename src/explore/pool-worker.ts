import type { EngineName } from '../actors/engines/engine.js';
import { emulate, type Run } from '../emulation/emulate.js';
import { InputError, messageOf } from '../protocol/errors.js';
import type { SettingsInput } from '../protocol/resolve-settings.js';

export interface Task {
  readonly settings: SettingsInput;
  readonly engine: EngineName;
}

export type Outcome =
  | { readonly ok: true; readonly run: Run; readonly warnings: readonly string[] }
  /** With `badInput`, the cause is in the settings or the trace, and another try would fail in the same way. */
  | { readonly ok: false; readonly error: string; readonly badInput: boolean };

/** One whole emulation, in this thread. Errors lose their class between threads, so they go back as data. */
export default async function runTask({ settings, engine }: Task): Promise<Outcome> {
  const warnings: string[] = [];
  try {
    const run = await emulate(settings, { engine, threads: 1, onWarning: (message) => warnings.push(message) });
    return { ok: true, run, warnings: warnings.filter((message) => !run.reading?.warnings.includes(message)) };
  } catch (error) {
    return { ok: false, error: messageOf(error), badInput: error instanceof InputError };
  }
}
