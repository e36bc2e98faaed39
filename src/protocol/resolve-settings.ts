import { closest, distance } from 'fastest-levenshtein';
import { recordOf } from './collections.js';
import { agentCount, parseDesign } from './design-name.js';
import { InputError } from './errors.js';
import { MAX_TOTAL_SLOT_LOCKS, MAX_TOTAL_TABLE_ENTRIES } from './limits.js';
import { platformOf } from './platform.js';
import { asSaved, type Given } from './saved-settings.js';
import { CONDITIONS, derivedValue } from './setting-conditions.js';
import { SETTING_NAMES, SETTINGS, type SettingName, type Settings, TRACE_OPTIONS } from './settings.js';
import { plainName } from './suggest.js';

/** As `choice` reads a word: in any letter case, and with spaces or underscores for hyphens. */
type AsRead<W extends string> = W extends `${infer Head}${'_' | ' '}${infer Tail}`
  ? AsRead<`${Head}-${Tail}`>
  : Lowercase<W> extends 'tpc-c'
    ? 'tpcc'
    : Lowercase<W>;

/** Those of the words `W` that name one of the choices. Text that is not a literal is checked only when the run starts. */
type Spelt<W extends string, Choices> = string extends W
  ? string & {}
  : W extends unknown
    ? AsRead<W> extends Choices
      ? W
      : never
    : never;

type AsText<T, W extends string> = [T] extends [string] ? (string extends T ? string : Spelt<W, T>) : string;

/**
 * Settings as people write them: any subset, values as text if need be, and `design` for the four numbers. A function that
 * infers `W` refuses a misspelt choice, such as `policy: 'nowait'`, when it is compiled.
 */
export type SettingsInput<W extends string = string> = {
  readonly [K in SettingName]?: Settings[K] | AsText<Settings[K], W>;
} & { readonly design?: string };

const DEFAULT_TXNS = 400;

const INITIAL = recordOf(SETTING_NAMES, (name) => SETTINGS[name].initial) as Settings;

const NAMES = new Map<string, SettingName | 'design'>([
  ...SETTING_NAMES.map((name): [string, SettingName] => [plainName(name), name]),
  ['design', 'design'],
  ['clock', 'clockMHz'],
]);

/** The setting that a user means, in any letter case and with or without hyphens and underscores. */
export function settingName(typed: string): SettingName | 'design' {
  const wanted = plainName(typed);
  const name = NAMES.get(wanted);
  if (name) return name;
  const known = [...NAMES.keys()];
  const nearest = closest(wanted, known);
  const nearlyStarts = (candidate: string): boolean =>
    wanted.length >= 5 && [-1, 0, 1].some((more) => distance(wanted, candidate.slice(0, wanted.length + more)) <= 1);
  const guess =
    distance(wanted, nearest) <= Math.max(2, wanted.length / 3)
      ? nearest
      : (known.find((candidate) => wanted.length >= 3 && candidate.includes(wanted)) ?? known.find(nearlyStarts));
  const advice = guess ? `Did you mean ${NAMES.get(guess)}?` : `The settings are: ${SETTING_NAMES.join(', ')}.`;
  throw new InputError(`Unknown setting ${JSON.stringify(typed)}. ${advice}`);
}

/** Checks one `KEY=VALUE`. It gives several settings where the key is `design`. */
export function parseSetting(key: string, value: unknown): Partial<Settings> {
  const name = settingName(key);
  if (name === 'design') return parseSettings(parseDesign(String(value)));
  const parsed = SETTINGS[name].schema.safeParse(value);
  if (parsed.success) return { [name]: parsed.data };
  const shown = typeof value === 'number' || typeof value === 'bigint' ? String(value) : JSON.stringify(value);
  throw new InputError(`${name} must be ${SETTINGS[name].allowed}, not ${shown}.`);
}

/** Checks each setting that is given, and adds no defaults. */
export function parseSettings({ lockloom, ...input }: SettingsInput & Pick<Given, 'lockloom'>): Given {
  const given = Object.entries(input).filter(([, value]) => value !== undefined);
  const parsed = given.map(([key, value]) => parseSetting(key, value));
  return asSaved(Object.assign(lockloom === undefined ? {} : { lockloom }, ...parsed));
}

function checkTogether(settings: Settings): void {
  const entries = settings.channels * settings.lockAgents * settings.tableEntries;
  if (entries > MAX_TOTAL_TABLE_ENTRIES) {
    throw new InputError(
      `channels × lockAgents × tableEntries is ${entries}, above the limit of ${MAX_TOTAL_TABLE_ENTRIES} entries.`,
    );
  }
  if (settings.mapping === 'exact' && !platformOf(settings).tagsEntries) {
    throw new InputError("mapping=exact needs platform=cpu: the entries of the FPGA's tables carry no tag.");
  }
  const locks = agentCount(settings) * settings.slots * settings.maxLocksPerTxn;
  if (locks > MAX_TOTAL_SLOT_LOCKS) {
    throw new InputError(
      `nodes × txnAgents × slots × maxLocksPerTxn is ${locks}, above the limit of ${MAX_TOTAL_SLOT_LOCKS}.`,
    );
  }
  const idle = TRACE_OPTIONS.find((name) => settings.trace.length === 0 && settings[name] !== SETTINGS[name].initial);
  if (idle) throw new InputError(`${idle} says how to read a trace, but no trace is given. Add --trace.`);
  if (CONDITIONS.tpcc.holds(settings) && settings.tpccModel === 1 && settings.isolation !== 'serializable') {
    throw new InputError(
      `isolation=${settings.isolation} needs tpccModel=2. Model 1, which runs saved by 0.1 and 0.2 have, is serializable only.`,
    );
  }
  if (settings.workload === 'ycsb' && settings.trace.length === 0) {
    for (const limit of ['ycsbKeys', 'maxLocksPerTxn'] as const) {
      if (settings.ycsbLocksPerTxn > settings[limit]) {
        throw new InputError(
          `ycsbLocksPerTxn (${settings.ycsbLocksPerTxn}) must not exceed ${limit} (${settings[limit]}).`,
        );
      }
    }
  }
}

/** Without the checks that involve several settings, which a sweep makes for each combination. */
export function withDefaults(...given: readonly Given[]): Settings {
  const { lockloom: _, ...all }: Given = Object.assign({}, ...given);
  const settings = { ...INITIAL, ...all };
  // A setting that can be auto stays so until a run needs its value.
  const open = SETTING_NAMES.filter((name) => !(name in all) && SETTINGS[name].initial !== null);
  for (const name of open) Object.assign(settings, { [name]: derivedValue(name, settings) ?? INITIAL[name] });
  return settings;
}

/** Checks the inputs and lays them over the defaults, later ones over earlier ones. `txns` may still be `null`. */
export function resolveSettings(...inputs: readonly SettingsInput[]): Settings {
  const given = withDefaults(...inputs.map(parseSettings));
  const settings = { ...given, ...platformOf(given).fixed };
  checkTogether(settings);
  return settings;
}

/** An endless workload needs a length; one that ends by itself runs whole. */
export function withLength(settings: Settings, endless: boolean): Settings {
  return endless && settings.txns === null ? { ...settings, txns: DEFAULT_TXNS } : settings;
}
