import { isDeepStrictEqual } from 'node:util';
import type { Caveat } from '../analysis/caveats/caveats.js';
import { shellWord } from '../files/printable.js';
import { designName, IN_DESIGN_NAME } from '../protocol/design-name.js';
import { InputError } from '../protocol/errors.js';
import { resolveSettings } from '../protocol/resolve-settings.js';
import { SETTING_NAMES, type SettingName, type Settings } from '../protocol/settings.js';
import { valueText } from './space.js';

const FLAGS: Partial<Record<SettingName, string>> = {
  workload: '--workload',
  txns: '--txns',
  seed: '--seed',
  clockMHz: '--clock',
  jitter: '--jitter',
  platform: '--platform',
  columns: '--columns',
  modes: '--modes',
  machines: '--machines',
  repeatedIds: '--repeated-ids',
};

/** Whether leaving these settings out changes nothing. A default may follow other settings, so only trying can tell. */
function needless(settings: Settings, names: readonly string[]): boolean {
  try {
    const given = Object.entries(settings).filter(([name]) => !names.includes(name));
    return isDeepStrictEqual(resolveSettings(Object.fromEntries(given)), settings);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The command that runs exactly these settings, in pieces that each read as one: a flag with its value. */
export function rerunPieces(settings: Settings, caveats: readonly Caveat[] = []): string[] {
  const traces = settings.trace.map((path) => (path.startsWith('-') ? `./${path}` : path));
  const saidOtherwise = [...IN_DESIGN_NAME, 'trace', ...(traces.length > 0 ? ['workload'] : [])];
  const leftOut: string[] = [];
  const pieces = [
    ['lockloom', 'run', designName(settings)],
    ['--engine', 'compiled'],
  ];
  for (const name of SETTING_NAMES.filter((each) => !saidOtherwise.includes(each))) {
    const [flag, text] = [FLAGS[name], valueText(name, settings[name])];
    if (needless(settings, [...leftOut, name])) leftOut.push(name);
    else pieces.push(flag ? [flag, text] : ['--set', `${name}=${text}`]);
  }
  if (caveats.some(({ kind }) => kind === 'unchecked')) pieces.push(['--no-check']);
  pieces.push(...traces.map((path, n) => (n === 0 ? ['--trace', path] : [path])));
  return pieces.map((words) => words.map(shellWord).join(' '));
}

export const rerunCommand = (settings: Settings, caveats?: readonly Caveat[]): string =>
  rerunPieces(settings, caveats).join(' ');
