import { type Document, isMap, isNode, isScalar, LineCounter, type Pair, parseDocument, visit } from 'yaml';
import { faultAt, unreadable } from '../../files/causes.js';
import { InputFile } from '../../files/input-file.js';
import { quoted } from '../../files/printable.js';
import { linesOf } from '../../files/text.js';
import { messageOf } from '../../protocol/errors.js';
import { parseSetting, type SettingsInput, settingName } from '../../protocol/resolve-settings.js';

const MAX_CONFIG_CHARS = 2 ** 20;
const FORMAT = 1;
const CHUNK_BYTES = 2 ** 16;
const HOW_TO_WRITE = 'Write one setting a line, like "slots: 8", or a JSON object. Start a comment with #.';

/** `slots=8`, `slots:8`, `slots;8` and `slots<tab>8`, none of which YAML takes for a setting. */
const LOOSE_SETTING = /^(\s*[a-z][\w-]*) *(?:[=;\t]|:(?=[^ ]))\s*/i;

function isSetting(key: string): boolean {
  try {
    return Boolean(settingName(key));
  } catch {
    return false;
  }
}

/** Whether a line is prose, such as a heading above the settings. A line that might be a mistyped setting is not. */
function isTitle(line: string): boolean {
  const [first, second = ''] = line.trim().split(/[\s,]+/);
  return /^\p{L}[^:={]*$/u.test(line.trim()) && !isSetting(first) && !/^\d/.test(second);
}

/** Removes a `//` comment after a value. Quoted text stays, and so does a path such as //server/share. */
const withoutComment = (line: string): string =>
  line.replace(
    /"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|(\s*\/\/(?:\s.*)?$|(?<=[^\s:=,[-])\s+\/\/.*|(?<=[\d"],)\s*\/\/[^/]*$)/g,
    (text, comment) => (comment ? '' : text),
  );

/** Rewrites what people type around their settings as YAML, keeping every line in its place. */
function asYaml(lines: readonly string[]): string {
  /** Lines that are indented further than their setting go on with its value. */
  let settingIndent = Number.POSITIVE_INFINITY;
  const tidy = lines.map((typed) => {
    const line = withoutComment(typed.replace(/^\s*(\/\/|;).*|^```\w*\s*$/, ''))
      .replace(/^\s+/, (indent) => ' '.repeat(indent.length))
      .trimEnd()
      .replace(/;$/, '');
    const indent = line.search(/[^ ]/);
    if (indent < 0 || line[indent] === '#' || indent > settingIndent) return line;
    const strict = line.replace(LOOSE_SETTING, '$1: ');
    settingIndent = isSetting(/^[^:]*(?=:)/.exec(strict)?.[0] ?? '') ? indent : Number.POSITIVE_INFINITY;
    return strict;
  });
  const body = tidy.findIndex((line) => line !== '' && !line.trimStart().startsWith('#') && !isTitle(line));
  return tidy.map((line, at) => (at < body ? '' : line)).join('\n');
}

async function readLines(path: string): Promise<string[]> {
  let lines: string[] = [];
  let chars = 0;
  for await (const more of linesOf(path, new InputFile(path).chunks(CHUNK_BYTES), MAX_CONFIG_CHARS)) {
    for (const line of more) chars += line.length + 1;
    if (chars > MAX_CONFIG_CHARS) throw unreadable(path, `a config file has at most ${MAX_CONFIG_CHARS} characters`);
    lines = lines.concat(more);
  }
  if (lines.every((line) => line.trim() === '')) throw unreadable(path, 'the file is empty');
  return lines;
}

const keyOf = ({ key }: Pair): string => String(isScalar(key) ? key.value : key).trim();

class ConfigFile {
  private readonly lineCounter = new LineCounter();
  private readonly document: Document;

  constructor(
    private readonly path: string,
    lines: readonly string[],
  ) {
    const options = { lineCounter: this.lineCounter, intAsBigInt: true, uniqueKeys: false, prettyErrors: false };
    this.document = parseDocument(asYaml(lines), { ...options, logLevel: 'error' });
    const [error] = this.document.errors;
    if (error) {
      const cause = error.code === 'MULTIPLE_DOCS' ? 'It holds a second document' : error.message;
      const mixed = [/^\t+\S/, /^ +\S/].every((indent) => lines.some((line) => indent.test(line)));
      const advice = mixed ? 'Some lines are indented with tabs and some with spaces: use spaces.' : HOW_TO_WRITE;
      throw faultAt(path, this.lineCounter.linePos(error.pos[0]).line, `Not valid JSON or YAML: ${cause}. ${advice}`);
    }
    visit(this.document, {
      Scalar(_, scalar) {
        // An integer too large to be exact stays a bigint, which every setting refuses with its digits intact.
        if (typeof scalar.value === 'bigint' && Number.isSafeInteger(Number(scalar.value)))
          scalar.value = Number(scalar.value);
      },
    });
  }

  settings(): SettingsInput {
    const { contents } = this.document;
    if (contents === null || (isScalar(contents) && contents.value === null)) return {};
    const top = this.pairsOf(contents);
    const config = top.find((pair) => keyOf(pair).toLowerCase() === 'config');
    if (!config) return this.settingsOf(top);
    // Beside "config", a saved run has a `machines` mapping that records which machines ran. It is not a setting.
    const stray = top.find((pair) => isSetting(keyOf(pair)) && !(keyOf(pair) === 'machines' && isMap(pair.value)));
    if (stray) throw this.fault(stray.key, `${keyOf(stray)} stands beside "config". Move it inside.`);
    const mark = top.find((pair) => keyOf(pair) === 'lockloom');
    return { ...this.settingsOf(this.pairsOf(config.value)), ...(mark && { lockloom: String(mark.value) }) };
  }

  /** The entries of a mapping, each named once, without `format`. */
  private pairsOf(node: unknown): Pair[] {
    if (!isMap(node)) throw this.fault(node, `Expected settings. ${HOW_TO_WRITE}`);
    const format = node.items.find((pair) => keyOf(pair).toLowerCase() === 'format');
    if (format && String(format.value) !== String(FORMAT)) {
      const found = `The file has format ${quoted(String(format.value))}, and this lockloom reads format ${FORMAT}.`;
      throw this.fault(format.key, `${found} A later format needs a later lockloom.`);
    }
    const earlier = new Map<string, Pair>();
    for (const pair of node.items) {
      const key = keyOf(pair);
      const name = isSetting(key) ? settingName(key) : key.toLowerCase();
      const first = earlier.get(name);
      if (first) throw this.fault(pair.key, `${name} is already set on line ${this.lineOf(first.key)}.`);
      earlier.set(name, pair);
    }
    return node.items.filter((pair) => pair !== format);
  }

  private settingsOf(pairs: readonly Pair[]): SettingsInput {
    const design = {};
    const single = {};
    for (const pair of pairs) {
      try {
        const name = settingName(keyOf(pair));
        Object.assign(name === 'design' ? design : single, parseSetting(name, this.valueFor(name, pair.value)));
      } catch (error) {
        throw this.fault(pair.key, messageOf(error));
      }
    }
    return { ...design, ...single };
  }

  private valueFor(name: string, node: unknown): unknown {
    if (!isNode(node)) return null;
    // A folder or a column may be called 2024 or 007.
    if (name === 'trace' || name === 'columns') {
      visit(node, {
        Scalar(_, scalar) {
          if (scalar.value !== null) scalar.value = scalar.source;
        },
      });
    }
    return node.toJS(this.document);
  }

  private lineOf(node: unknown): number {
    return this.lineCounter.linePos((isNode(node) && node.range?.[0]) || 0).line;
  }

  private fault(node: unknown, message: string): Error {
    return faultAt(this.path, this.lineOf(node), message);
  }
}

/** Reads and checks settings in JSON or YAML, or takes the `config` of what `run --json` printed. */
export async function readConfig(path: string): Promise<SettingsInput> {
  return new ConfigFile(path, await readLines(path)).settings();
}
