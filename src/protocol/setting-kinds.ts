import { z } from 'zod';

/** A condition that a run must meet for a setting to have an effect. setting-conditions.ts defines each. */
export type Need =
  | ('fpga' | 'cpu' | 'sharedEntries' | 'singleLoads' | 'overlap' | 'retries')
  | ('waiting' | 'passing' | 'limitedSearch' | 'interactive')
  | ('tpcc' | 'ycsb' | 'writes' | 'warehouses' | 'namedWorkload' | 'noTrace' | 'randomness')
  | ('nodes' | 'partitions' | 'batches' | 'twoPhases');

/** What a default is derived from: the number of nodes, the kind of network, the model of the CPU, or the workload. */
type Source = 'nodes' | 'network' | 'cpuModel' | 'workload';

interface Rules<T> {
  readonly needs: readonly Need[];
  readonly anyway?: { readonly value: T; readonly without: Need };
  readonly follows?: Source;
  readonly savedWithout?: T;
}

/** One setting: its check, its default, when it applies, and the words for help texts, documentation and errors. */
export class Setting<T> {
  constructor(
    readonly schema: z.ZodType<T>,
    readonly initial: T,
    readonly allowed: string,
    readonly help: string,
    /** What users type for `null`. */
    readonly nullWord?: string,
    readonly rules: Rules<T> = { needs: [] },
  ) {}

  /** The setting has an effect only in runs that meet all these needs. Other runs are warned of the first unmet one. */
  needs(...needs: readonly Need[]): Setting<T> {
    return this.with({ needs });
  }

  /** Where the need `without` is unmet, a run behaves as if it had `value` anyway, so that value gets no warning. */
  anyway(value: T, without: Need): Setting<T> {
    return this.with({ anyway: { value, without } });
  }

  /** Names the source of the default. A saved run's value is derived again when a flag changes that source. */
  follows(follows: Source): Setting<T> {
    return this.with({ follows });
  }

  /** The value for a run or sweep that was saved before this setting existed. Every setting added after 0.2.0 has one. */
  savedWithout(savedWithout: T): Setting<T> {
    return this.with({ savedWithout });
  }

  private with(rules: Partial<Rules<T>>): Setting<T> {
    return new Setting(this.schema, this.initial, this.allowed, this.help, this.nullWord, { ...this.rules, ...rules });
  }
}

/** Suffixes that people type after a number, in lower case, with the factor that each stands for. */
type Units = Readonly<Record<string, number>>;

const BINARY_UNITS: Units = { k: 2 ** 10, ki: 2 ** 10, m: 2 ** 20, mi: 2 ** 20 };
const NUMBER_WITH_UNIT = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-zµ%]*)$/;

function typedText(value: unknown): unknown {
  return typeof value === 'string' ? value.trim().toLowerCase() : value;
}

/** Text that is not a number with one of the units stays as it is, for the schema to refuse. */
function typedNumber(value: unknown, units: Units): unknown {
  const text = typedText(value);
  if (typeof text !== 'string') return value;
  const [, digits, unit] = NUMBER_WITH_UNIT.exec(text.replace(/(?<=\d)_(?=\d)/g, '')) ?? [];
  if (digits === undefined || (unit !== '' && !Object.hasOwn(units, unit))) return value;
  // Rounding keeps 0.288us at 288, not 287.99999999999994.
  return unit === '' ? Number(digits) : Number((Number(digits) * units[unit]).toPrecision(15));
}

export function whole(initial: number, min: number, max: number, help: string, units = BINARY_UNITS): Setting<number> {
  const schema = z.preprocess((value) => typedNumber(value, units), z.int().min(min).max(max));
  return new Setting(schema, initial, `a whole number from ${min} to ${max}`, help);
}

export function real(initial: number, min: number, max: number, help: string, units: Units = {}): Setting<number> {
  const schema = z.preprocess((value) => typedNumber(value, units), z.number().min(min).max(max));
  return new Setting(schema, initial, `a number from ${min} to ${max}`, help);
}

/** The first choice is the default. */
export function choice<const T extends string>(choices: readonly [T, ...T[]], help: string): Setting<T> {
  const hyphenated = (value: unknown): unknown =>
    typeof value === 'string'
      ? value
          .trim()
          .toLowerCase()
          .replace(/[_ ]/g, '-')
          .replace(/^tpc-c$/, 'tpcc')
      : value;
  const schema = z.preprocess(hyphenated, z.enum(choices)) as z.ZodType<T>;
  return new Setting(schema, choices[0], `one of ${choices.join(', ')}`, help);
}

export function flag(help: string): Setting<boolean> {
  const schema = z.preprocess(typedText, z.union([z.boolean(), z.stringbool(), z.literal([0, 1]).transform(Boolean)]));
  return new Setting(schema, false, 'true or false', help);
}

export function path(help: string): Setting<string> {
  return new Setting(z.string().min(1), '', 'a path', help);
}

export function paths(help: string): Setting<string[]> {
  const schema = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string().min(1)));
  return new Setting(schema, [], 'a path or a list of paths', help);
}

/** Text such as `a=b,c=d+e`, which a config file or a program may also give as `{ a: b, c: [d, e] }`. */
export function assignments(parse: (text: string) => unknown, allowed: string, help: string): Setting<string> {
  const asText = (value: unknown): unknown =>
    value?.constructor === Object
      ? Object.entries(value)
          .map(([name, part]) => `${name}=${[part].flat().join('+')}`)
          .join(',')
      : value;
  return new Setting(z.preprocess(asText, z.string().trim().refine(parse)), '', allowed, help);
}

/** A setting that is `null` by default. `word` is what users type for that. */
export function optional<T>(word: string, setting: Setting<T>): Setting<T | null> {
  const schema = z.preprocess((value) => (typedText(value) === word ? null : value), setting.schema.nullable());
  return new Setting(schema, null, `${setting.allowed}, or ${word}`, setting.help, word, setting.rules);
}

/** A setting that may also be this word. */
export function orWord<T, const W extends string>(word: W, setting: Setting<T>): Setting<T | W> {
  const schema = z.union([z.preprocess(typedText, z.literal(word)), setting.schema]);
  return new Setting<T | W>(
    schema,
    setting.initial,
    `${setting.allowed}, ${word}`,
    setting.help,
    undefined,
    setting.rules,
  );
}
