import type { Emulated } from '../../emulation/emulate.js';
import type { RunObserver } from '../../protocol/observed.js';
import type { Settings } from '../../protocol/settings.js';
import type { RunFlags } from './command.js';

/** What an attachment adds to the output of `run`. */
export interface Addition {
  /** Further top-level fields for `--json`. */
  readonly json?: object;
  /** Further lines for the report. */
  readonly lines?: readonly string[];
}

/** Something that watches a run because a flag asked for it. */
export interface Attachment {
  readonly observer: RunObserver;
  finish(emulated: Emulated): Addition | Promise<Addition>;
}

/** Gives nothing where its flag is not set. It opens its output files at once, so that a bad path stops the run early. */
export type Attach = (settings: Settings, flags: RunFlags) => Attachment | undefined;

/** The files that a command reads, and so must not write. */
export function inputsOf({ trace, machines }: Settings, { config }: { config?: string }): string[] {
  return [...trace, ...[config, machines].filter((path) => typeof path === 'string')];
}
