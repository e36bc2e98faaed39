import { remembered } from '../../protocol/collections.js';
import { designName } from '../../protocol/design-name.js';
import type { Settings } from '../../protocol/settings.js';
import type { Value } from './actor-view.js';
import type { Frame, FrameWriter } from './recorder.js';

const FIRST_CODE = '!'.charCodeAt(0);
const CODES = 94;
const CYCLE = 'cycle';

/** The short name by which a value change refers to its variable: a number in the printable characters. */
function identifier(n: number): string {
  const last = String.fromCharCode(FIRST_CODE + (n % CODES));
  return n < CODES ? last : identifier(Math.floor(n / CODES)) + last;
}

/**
 * A VCD is split at white space, so any byte that is not plain goes in as an octal escape, which GTKWave reads back.
 * It would take a leading `?red?` for a colour, so that question mark is spelt out.
 */
function escaped(text: string): string {
  if (text === '') return '-';
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  return text.replace(/^\?/, '\\u003f').replace(/[^\w.,:+-]/gu, (char) => [...Buffer.from(char)].map(octal).join(''));
}

/** The link `A0>C1` is a variable of its sender. */
const queuePath = (name: string): string => `${name.replace('>', '.to_')}_depth`;

function* valuesOf({ cycle, actors, queues }: Frame): Generator<[path: string, value: Value]> {
  yield [CYCLE, cycle];
  for (const { name, state, values } of actors) {
    yield [`${name}.state`, state];
    for (const register in values) yield [`${name}.${register}`, values[register]];
  }
  for (const [name, depth] of queues) yield [queuePath(name), depth];
}

interface Scope {
  readonly declarations: string[];
  readonly children: Map<string, Scope>;
}

const emptyScope = (): Scope => ({ declarations: [], children: new Map() });

function scopeLines(name: string, { declarations, children }: Scope): string[] {
  const inner = [...children].flatMap(([child, scope]) => scopeLines(child, scope));
  return [`$scope module ${name} $end`, ...declarations, ...inner, '$upscope $end'];
}

/** A Value Change Dump (IEEE 1364). States and names are of the type `string`, which GTKWave adds to the standard. */
export class VcdWriter implements FrameWriter {
  private readonly variables = new Map<string, { readonly id: string; value: Value | undefined }>();
  private dumped = false;

  constructor(
    private readonly settings: Settings,
    private readonly output: (text: string) => void,
  ) {}

  declare(first: Frame): void {
    const root = emptyScope();
    for (const [path, value] of valuesOf(first)) {
      const id = identifier(this.variables.size);
      const names = path.split('.');
      let scope = root;
      for (const name of names.slice(0, -1)) scope = remembered(scope.children, name, emptyScope);
      const type = typeof value === 'string' ? 'string 1' : `integer ${path === CYCLE ? 64 : 32}`;
      scope.declarations.push(`$var ${type} ${id} ${names.at(-1)} $end`);
      this.variables.set(path, { id, value: undefined });
    }
    const lines = [
      '$version lockloom, format 1 $end',
      `$comment ${designName(this.settings)}; one cycle is ${Number((1e6 / this.settings.clockMHz).toFixed(6))} ps $end`,
      '$timescale 1ps $end',
      ...scopeLines('lockloom', root),
      '$enddefinitions $end',
    ];
    this.output(`${lines.join('\n')}\n`);
  }

  write(frame: Frame): void {
    let changes = '';
    for (const [path, value] of valuesOf(frame)) {
      const variable = this.variables.get(path);
      if (!variable || variable.value === value) continue;
      variable.value = value;
      const text =
        typeof value === 'string' ? `s${escaped(value)}` : `b${(value < 0 ? value >>> 0 : value).toString(2)}`;
      changes += `${text} ${variable.id}\n`;
    }
    this.output(this.time(frame.cycle) + (this.dumped ? changes : `$dumpvars\n${changes}$end\n`));
    this.dumped = true;
  }

  close(end: number): void {
    this.write({ cycle: end, actors: [], queues: [] });
  }

  /** The time is rounded to the picosecond, not the period, whose error would add up. */
  private time(cycle: number): string {
    const millihertz = BigInt(Math.round(this.settings.clockMHz * 1e9));
    return `#${(BigInt(cycle) * 10n ** 15n + millihertz / 2n) / millihertz}\n`;
  }
}
