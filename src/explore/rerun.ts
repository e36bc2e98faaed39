import { designName, IN_DESIGN_NAME } from '../protocol/design-name.js';
import { SETTING_NAMES, SETTINGS, type SettingName, type Settings } from '../protocol/settings.js';
import { valueText } from './space.js';

const FLAGS: Partial<Record<SettingName, string>> = {
  workload: '--workload',
  txns: '--txns',
  seed: '--seed',
  clockMHz: '--clock',
  jitter: '--jitter',
  platform: '--platform',
};

export function shellWord(text: string): string {
  return /^[\w./=:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The command that runs exactly these settings. */
export function rerunCommand(settings: Settings): string {
  const traces = settings.trace.map((path) => (path.startsWith('-') ? `./${path}` : path));
  const leftOut = [...IN_DESIGN_NAME, 'trace', ...(traces.length > 0 ? ['workload'] : [])];
  const changed = SETTING_NAMES.filter((name) => !leftOut.includes(name) && settings[name] !== SETTINGS[name].initial);
  const words = changed.flatMap((name) => {
    const [flag, text] = [FLAGS[name], valueText(name, settings[name])];
    return flag ? [flag, text] : ['--set', `${name}=${text}`];
  });
  if (traces.length > 0) words.push('--trace', ...traces);
  return ['lockloom', 'run', designName(settings), '--engine', 'compiled', ...words].map(shellWord).join(' ');
}
