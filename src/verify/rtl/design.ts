import { accessSync, constants, readFileSync, statSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, unreadable } from '../../files/causes.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { BuildCache } from './build-cache.js';
import { isFileList, listFlagOf } from './file-list.js';
import { type PortNames, parsePortNames } from './port-names.js';
import {
  INTERFACE_PAGE,
  macrosOf,
  parametersOf,
  portsIn,
  requirePorts,
  type Shape,
  SIZE_PARAMETERS,
  WIDTH_PARAMETERS,
  type Wiring,
} from './ports.js';
import { Compiler, type Effort, findToolchain, type Toolchain } from './toolchain.js';
import { type Ended, runTool } from './tools.js';

export interface Sources {
  readonly files: readonly string[];
  readonly top: string;
  /** Folders to search for included files and for modules, besides those of `files`. */
  readonly includes?: readonly string[];
  /** Each as `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** Further parameters of the top module, each as `NAME=VALUE`. */
  readonly parameters?: readonly string[];
  /** The design's names for our ports, as `--ports` takes them. */
  readonly ports?: readonly string[];
}

export interface Simulator {
  readonly program: string;
  readonly shape: Shape;
}

const CHECKING = ['--trace', '--assert', '--x-assign', 'unique', '--x-initial', 'unique'];
const FASTEST = ['-O3', '--x-assign', 'fast', '--x-initial', 'fast'];
const MOST_ERROR_LINES = 20;
const OUR_PARAMETERS = [...SIZE_PARAMETERS, ...WIDTH_PARAMETERS];

function requireReadable(path: string, asFolder: boolean): void {
  try {
    accessSync(path, constants.R_OK);
    if (statSync(path).isDirectory() !== asFolder) throw new Error(`it is ${asFolder ? 'not ' : ''}a folder`);
  } catch (error) {
    throw unreadable(path, causeOf(error));
  }
}

function requireSources({ files, includes = [], defines = [], parameters = [] }: Sources): void {
  for (const file of files) requireReadable(file, false);
  for (const folder of includes) requireReadable(folder, true);
  const foreign = files.find((file) => /\.(?:vhdl?|c|cc|cpp|xci|dcp|edf|edif)$/i.test(file));
  if (foreign) throw unreadable(foreign, '--rtl takes only Verilog, SystemVerilog and lists of them');
  const wide = files.find((file) => /^(?:\xff\xfe|\xfe\xff)/.test(readFileSync(file, 'latin1')));
  if (wide) throw unreadable(wide, 'it is UTF-16, which Verilator does not read. Save it as UTF-8');
  const define = defines.find((text) => !/^[A-Za-z_]\w*(?:=|$)/.test(text));
  if (define !== undefined) throw new InputError(`--define takes NAME or NAME=VALUE, not ${JSON.stringify(define)}.`);
  for (const text of parameters) {
    const [, name] = /^([A-Za-z_]\w*)=./.exec(text) ?? [];
    if (!name) throw new InputError(`--param takes NAME=VALUE, not ${JSON.stringify(text)}.`);
    if (OUR_PARAMETERS.includes(name))
      throw new InputError(`--param cannot set ${name}: the paths set it, and otherwise the settings of --set do.`);
  }
}

/** A user's Lock Agent, which Verilator builds in any size that it has parameters for. */
export class Design {
  /** Verilator's lint warnings so far, one line each. */
  readonly warnings = new Set<string>();
  /** As the latest build found it. */
  wiring: Wiring = new Map();
  /** Those of our parameters that the top module lacks. */
  private lacking: readonly string[] = [];
  private readonly cache = new BuildCache();
  private readonly compiler: Compiler;
  /** For each symbolic link that `plain` has made, the path that the user gave. */
  private readonly links = new Map<string, string>();

  private constructor(
    readonly sources: Sources,
    private readonly portNames: PortNames,
    readonly tools: Toolchain,
    onCompile: (what: 'runtime' | 'design') => void,
  ) {
    this.compiler = new Compiler(tools, this.cache, onCompile);
  }

  static async open(sources: Sources, onCompile: (what: 'runtime' | 'design') => void = () => {}): Promise<Design> {
    requireSources(sources);
    const design = new Design(sources, parsePortNames(sources.ports ?? []), await findToolchain(), onCompile);
    // A parameter that no design has makes Verilator stop early, with a list of all that are absent.
    const asked = [...OUR_PARAMETERS, 'lockloom_absent'].map((name) => `-G${name}=1`);
    design.lacking = missingParameters((await design.runVerilator(['--lint-only', ...asked])).output);
    return design;
  }

  /** The sizes for which the design has no parameter. They are taken to be those that it is built for. */
  get fixedSizes(): string[] {
    return SIZE_PARAMETERS.filter((name) => this.lacking.includes(name));
  }

  close(): void {
    this.cache.close();
  }

  temporary(): string {
    return this.cache.temporary();
  }

  async build(shape: Shape, effort: Effort): Promise<Simulator> {
    const folder = await this.verilate(shape, effort);
    const ports = portsIn(readFileSync(join(folder, 'Vdesign.h'), 'utf8'));
    this.wiring = requirePorts(this.sources.top, ports, shape, this.portNames);
    const macros = [...(effort === 'best' ? [] : ['LOCKLOOM_TRACES']), ...macrosOf(this.wiring)];
    return { program: await this.compiler.program(folder, effort, macros), shape };
  }

  /** What Verilator or the design has printed, with the user's own file names and fit for a terminal. */
  linesOf(output: string): string[] {
    const named = [...this.links].reduce((text, [link, path]) => text.replaceAll(link, () => path), output);
    return named
      .split(/\r?\n/)
      .filter((line) => line.trim() !== '')
      .map((line) => printable(line.replaceAll('\t', ' ')));
  }

  /** Verilator cuts a name at its first space and expands `$` in it, so it gets a link in place of such a path. */
  private async plain(path: string): Promise<string> {
    if (!/[\s$"]/.test(path)) return /^[-+]/.test(path) ? `./${path}` : path;
    const name = basename(resolve(path)).replace(/[\s$"]/g, '_');
    const link = await this.cache.file('link', resolve(path), name, (folder) =>
      symlinkSync(resolve(path), join(folder, name)),
    );
    this.links.set(link, path);
    return link;
  }

  private async sourceArguments(): Promise<string[]> {
    const { files, top, includes = [], defines = [], parameters = [] } = this.sources;
    const args = ['--top-module', top, ...defines.map((text) => `-D${text}`), ...parameters.map((text) => `-G${text}`)];
    const flags = files.map((file) => (isFileList(file) ? listFlagOf(file).flag : undefined));
    // The folder of a `-f` list is not included, or Verilator would look for its sources there before the current folder.
    const folders = files.filter((_, at) => flags[at] !== '-f').map(dirname);
    for (const folder of new Set([...includes, ...folders])) args.push(`-I${await this.plain(folder)}`);
    for (const [at, file] of files.entries()) {
      // Only the folder of a file list is linked, not the list itself, since its paths may be relative to that folder.
      if (flags[at]) args.push(flags[at], join(await this.plain(dirname(file)), basename(file)));
      else args.push(await this.plain(file));
    }
    return args;
  }

  private async runVerilator(own: readonly string[]): Promise<Ended> {
    const args = [...own, '--no-timing', '-Wno-fatal', '--timescale', '1ns/1ns', ...(await this.sourceArguments())];
    // A `.v` file may use `bit` or `logic` as a name, or be SystemVerilog after all.
    const asVerilog = await runTool('verilator', ['+1364-2005ext+v', ...args]);
    const mayBeSystemVerilog = asVerilog.status !== 0 && /\.vh?:\d+:\d+: /.test(asVerilog.output);
    const ended = mayBeSystemVerilog ? await runTool('verilator', args) : asVerilog;
    const wasParsed = ended.status === 0 || missingParameters(ended.output).length > 0;
    return wasParsed || firstErrorLine(ended) > firstErrorLine(asVerilog) ? ended : asVerilog;
  }

  private async verilate(shape: Shape, effort: Effort): Promise<string> {
    const folder = this.cache.temporary();
    const parameters = Object.entries(parametersOf(shape)).filter(([name]) => !this.lacking.includes(name));
    const ended = await this.runVerilator([
      ...['--cc', '--prefix', 'Vdesign', '--Mdir', folder],
      ...(effort === 'best' ? FASTEST : CHECKING),
      ...parameters.map(([name, value]) => `-G${name}=${value}`),
    ]);
    if (ended.status !== 0) throw this.refusal(ended);
    for (const line of this.linesOf(ended.output)) if (line.startsWith('%Warning')) this.warnings.add(line);
    return folder;
  }

  private refusal({ output, signal }: Ended): InputError {
    const { top } = this.sources;
    const missing = missingParameters(output);
    if (missing.length > 0)
      return new InputError(`${top} has no parameter ${missing.join(' or ')} that can be set. ${INTERFACE_PAGE}`);
    if (/--top-module '.*' was not found/.test(output))
      return new InputError(printable(`There is no module ${top} in ${this.sources.files.join(', ')}.`));
    const errors = output.split(/^(?=%)/m).filter((text) => !/^%Warning|^%Error: (?:Exiting|Command)/.test(text));
    // A missing include file is reported alone, since the errors that follow from it would hide the cause.
    const [, where, include] =
      /^%Error: (.*): Cannot find include file: (.*)/m.exec(this.linesOf(output).join('\n')) ?? [];
    if (include)
      return new InputError(`${where}: Cannot find include file: ${include}. Name its folder with --include.`);
    const lines = this.linesOf(errors.join('')).filter((line) => !/^\s+\.\.\. (?:For|See) /.test(line));
    const said = lines.length > 0 ? lines.slice(0, MOST_ERROR_LINES) : [`It ended with ${signal ?? 'no message'}.`];
    return new InputError([`${this.tools.name} cannot build ${top}:`, ...said].join('\n'));
  }
}

function missingParameters(output: string): string[] {
  return (
    /Parameters from the command line were not found in the design: (.*)/.exec(output)?.[1].trim().split(' ') ?? []
  );
}

/** The language in which Verilator got further is the one that a file is written in. */
function firstErrorLine({ output }: Ended): number {
  return Number(/^%Error.*?:(\d+):\d+: syntax error/m.exec(output)?.[1] ?? Number.POSITIVE_INFINITY);
}
