import { grouped } from '../../analysis/format.js';
import { designName, IN_DESIGN_NAME } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import { platformOf } from '../../protocol/platform.js';
import { parseSetting, resolveSettings } from '../../protocol/resolve-settings.js';
import type { Given } from '../../protocol/saved-settings.js';
import { derivedValue } from '../../protocol/setting-conditions.js';
import { SETTING_NAMES, SETTINGS, type SettingName, TRACE_OPTIONS } from '../../protocol/settings.js';
import type { TransactionFeed } from '../../protocol/transaction.js';
import { builtInWorkload } from '../../workloads/built-in.js';
import { dealFiles } from '../../workloads/in-turn.js';
import { readTraceText } from '../../workloads/trace/trace-text.js';
import { MOST_TYPED_CHARS, TYPED } from '../api.js';
import { prepareRun, type RepeatableRun, requireRepeatable } from '../replay/repeatable-run.js';

/** A page's address may come from anyone, so it names no file to read and no code to load. */
const NOT_FROM_A_PAGE: readonly SettingName[] = ['trace', 'machines', 'workload'];

/** The settings needed to get this run. Derived values are left out, so that they are derived anew after a change. */
export function askedOf({ settings, source }: RepeatableRun): Record<string, string> {
  const usual = (name: SettingName): unknown =>
    SETTINGS[name].rules.follows === 'workload'
      ? (source.keysPerPartition ?? 'off')
      : (platformOf(settings).fixed[name] ?? derivedValue(name, settings));
  const apart: readonly SettingName[] = [...IN_DESIGN_NAME, ...NOT_FROM_A_PAGE, ...TRACE_OPTIONS];
  const asked = SETTING_NAMES.filter(
    (name) =>
      !apart.includes(name) &&
      !idleWarning(name, [settings]) &&
      settings[name] !== null &&
      settings[name] !== (usual(name) ?? SETTINGS[name].initial),
  );
  return { design: designName(settings), ...Object.fromEntries(asked.map((name) => [name, String(settings[name])])) };
}

export function givenIn(query: URLSearchParams): Given {
  const parsed = [...query].map(([name, value]) => (name === TYPED ? {} : parseSetting(name, value)));
  const given: Given = Object.assign({}, ...parsed);
  const refused = [...NOT_FROM_A_PAGE, ...(query.has(TYPED) ? [] : TRACE_OPTIONS)].find((name) => name in given);
  if (refused) throw new InputError(`${refused} cannot be set on the page. Give it to "lockloom inspect".`);
  return given;
}

export async function typedRun(given: Given, text: string): Promise<RepeatableRun> {
  if (text.length > MOST_TYPED_CHARS) {
    throw new InputError(
      `A typed trace may have ${grouped(MOST_TYPED_CHARS)} characters. Give a longer one with --trace.`,
    );
  }
  const settings = resolveSettings(given, { trace: ['a typed trace'] });
  const { txns, reading } = await readTraceText(text, settings, 'your trace');
  async function* read(): TransactionFeed {
    yield txns;
  }
  return prepareRun(settings, { ...dealFiles([text], read, Infinity), reading: () => reading });
}

export function builtInRun(given: Given, workload: string): Promise<RepeatableRun> {
  const settings = resolveSettings(given, { workload });
  return prepareRun(settings, builtInWorkload(settings));
}

/** The transactions of a trace or a scenario under other settings. */
export function sameTransactions(given: Given, { settings, source }: RepeatableRun): Promise<RepeatableRun> {
  requireRepeatable(source, 'to run it with other settings');
  const ofTrace = [...TRACE_OPTIONS, 'trace' as const].map((name) => ({ [name]: settings[name] }));
  return prepareRun(resolveSettings(given, ...ofTrace), source);
}
