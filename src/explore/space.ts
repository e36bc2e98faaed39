import { quoted } from '../files/printable.js';
import { InputError } from '../protocol/errors.js';
import { parseSetting, settingName } from '../protocol/resolve-settings.js';
import { SETTINGS, type SettingName, type Settings } from '../protocol/settings.js';

/** That of `design` is text. */
export type Value = Settings[SettingName] | string;

/** One value of a varied setting, in its one spelling, and the settings that it stands for. */
export interface Choice {
  readonly value: Value;
  readonly settings: Partial<Settings>;
}

export interface Dimension {
  readonly key: SettingName | 'design';
  readonly choices: readonly Choice[];
}

/** One choice from each dimension, by its position. */
export type Position = readonly number[];

const MAX_VALUES = 10_000;

const RANGE = /^(.+?)\.\.(.+?)(?:([x+])\s*([\d.]+[a-zµ%]*))?$/i;

export const sizeOf = (space: readonly Dimension[]): number => space.reduce((n, { choices }) => n * choices.length, 1);

export const settingsSetBy = ({ choices }: Dimension): SettingName[] =>
  [...new Set(choices.flatMap(({ settings }) => Object.keys(settings)))] as SettingName[];

export const varies = (space: readonly Dimension[], name: SettingName): boolean =>
  space.some(({ key }) => key === name);

/** The last dimension changes fastest. */
export function positionAt(space: readonly Dimension[], index: number): Position {
  return space.map(({ choices }, n) => Math.floor(index / sizeOf(space.slice(n + 1))) % choices.length);
}

export const choicesAt = (space: readonly Dimension[], position: Position): Choice[] =>
  space.map(({ choices }, n) => choices[position[n]]);

/** A value as users would type it. */
export function valueText(key: Dimension['key'], value: Value): string {
  if (value === null && key !== 'design') return SETTINGS[key].nullWord ?? '';
  return Array.isArray(value) ? value.join(' ') : String(value);
}

/** Such as `2C2L, slots=4`. */
export function labelOf(space: readonly Dimension[], position: Position): string {
  const parts = choicesAt(space, position).map(({ value }, n) => {
    const { key } = space[n];
    return key === 'design' ? String(value) : `${key}=${valueText(key, value)}`;
  });
  return parts.join(', ');
}

function choiceOf(key: Dimension['key'], typed: unknown): Choice {
  const settings = parseSetting(key, typed);
  if (key !== 'design') return { value: settings[key] as Value, settings };
  const { nodes, channels, lockAgents, txnAgents, slots } = settings;
  const parts = [nodes && `${nodes}N`, channels && `${channels}C${lockAgents}L`, txnAgents && `${txnAgents}A${slots}T`];
  return { value: parts.filter(Boolean).join('-'), settings };
}

export function dimensionOf(typedKey: string, values: readonly unknown[]): Dimension {
  const key = settingName(typedKey);
  if (!Array.isArray(values) || values.length === 0) throw new InputError(`Give a list of values to vary ${key} over.`);
  if (values.length > MAX_VALUES) throw new InputError(`${key} has more than the limit of ${MAX_VALUES} values.`);
  const choices = values.map((typed) => choiceOf(key, typed));
  const seen = new Set<string>();
  for (const text of choices.map(({ value }) => valueText(key, value))) {
    if (seen.has(text)) throw new InputError(`The values of ${key} hold ${quoted(text)} twice.`);
    seen.add(text);
  }
  return { key, choices };
}

/** `1..8` is every whole number, `0..1+0.25` has a step, and `1K..64Kx2` a factor. Anything else is one value. */
function expand(key: Dimension['key'], text: string): unknown[] {
  const [, first, last, operator = '+', by = '1'] = RANGE.exec(text) ?? [];
  if (first === undefined || key === 'trace' || key === 'design' || key === 'machines') return [text];
  const [from, to] = [first, last].map((end) => choiceOf(key, end).value);
  // A step may have the setting's units, as in 50k..950k+150k.
  const step = operator === '+' && /[^\d.]/.test(by) ? Number(choiceOf(key, by).value) : Number(by);
  const next = (value: number): number => Number((operator === '+' ? value + step : value * step).toPrecision(12));
  if (typeof from !== 'number' || typeof to !== 'number' || from > to || !(next(from) > from)) {
    throw new InputError(`${quoted(text)} is no rising range of ${key}. Write it like 1..8, 0..1+0.25 or 1K..64Kx2.`);
  }
  const values: number[] = [];
  for (let value = from; value <= to && values.length <= MAX_VALUES; value = next(value)) values.push(value);
  return values;
}

/** Reads the two sides of `--vary KEY=A,B,…`. */
export function parseDimension(typedKey: string, list: string): Dimension {
  const key = settingName(typedKey);
  const items = list.split(',').map((item) => item.trim());
  if (key !== 'trace' && items.some((item) => /^0\d\d$/.test(item))) {
    throw new InputError(`Commas part the values of ${key}, so write 1000 or 1_000, not 1,000.`);
  }
  const values = items.filter((item) => item !== '').flatMap((item) => expand(key, item));
  return dimensionOf(key, values);
}

/** Refuses two dimensions that set one setting: the later would silently win. */
export function checkApart(space: readonly Dimension[]): void {
  const setBy = new Map<SettingName, Dimension['key']>();
  for (const dimension of space) {
    for (const name of settingsSetBy(dimension)) {
      const other = setBy.get(name);
      if (other === name && dimension.key === name) {
        throw new InputError(`${name} is varied twice. Give all its values in one list.`);
      }
      if (other) throw new InputError(`${name} is varied by both ${other} and ${dimension.key}. Keep one of them.`);
      setBy.set(name, dimension.key);
    }
  }
}
