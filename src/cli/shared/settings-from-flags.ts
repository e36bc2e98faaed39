import { completeSettings } from '../../emulation/complete-settings.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { parseSetting, parseSettings, type SettingsInput } from '../../protocol/resolve-settings.js';
import type { Given } from '../../protocol/saved-settings.js';
import type { Settings } from '../../protocol/settings.js';
import type { EmulationFlags } from './options.js';
import { withoutDerived } from './saved-config.js';

type SettingFlags = Partial<Omit<EmulationFlags, 'engine'>>;

export function splitAssignment(flag: string, text: string): [key: string, value: string] {
  const at = text.indexOf('=');
  if (at < 1) throw new InputError(`${flag} takes KEY=VALUE, not ${JSON.stringify(text)}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

/** A config file may be untrusted, so it never loads its machines. To run the built-in ones unasked would mislead. */
function refuseMachinesInFile({ machines }: SettingsInput, flags: SettingFlags): void {
  const assigned = [...(flags.set ?? []), ...(flags.vary ?? [])].some((text) => /^\s*machines\s*=/i.test(text));
  if (!machines || flags.machines !== undefined || assigned) return;
  throw new InputError(
    printable(
      `${flags.config} names the machines ${machines}, and a config file never loads code. ` +
        'Give that file with --machines if you trust it, or --machines paper to run ours.',
    ),
  );
}

/** The config file, then the design name, then the flags, then each `--set`; the later wins. */
export async function givenSettings(design: string | undefined, flags: SettingFlags): Promise<Given> {
  const { workload, trace, txns, seed, clock, platform, jitter } = flags;
  if (workload && trace) throw new InputError('Give either --workload or --trace, not both.');
  const file: SettingsInput = flags.config ? await (await import('./config-file.js')).readConfig(flags.config) : {};
  refuseMachinesInFile(file, flags);
  return Object.assign(
    await withoutDerived(parseSettings({ ...file, machines: flags.machines })),
    // A built-in workload replaces the file's trace, and with it the way to read that.
    workload && file.trace ? { columns: null, modes: null, repeatedIds: 'auto' } : {},
    parseSettings({ columns: flags.columns, modes: flags.modes, repeatedIds: flags.repeatedIds }),
    parseSettings({ design, workload, trace: workload ? [] : trace, txns, seed, clockMHz: clock, platform, jitter }),
    ...(flags.set ?? []).map((text) => parseSetting(...splitAssignment('--set', text))),
  );
}

export async function settingsFrom(design: string | undefined, flags: SettingFlags): Promise<Settings> {
  return completeSettings(await givenSettings(design, flags));
}
