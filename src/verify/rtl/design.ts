import { accessSync, constants, readFileSync, statSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, unreadable } from '../../files/causes.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { BuildCache } from './build-cache.js';
import {
  hasAgePort,
  INTERFACE_PAGE,
  parametersOf,
  portsIn,
  requirePorts,
  type Shape,
  SIZE_PARAMETERS,
  WIDTH_PARAMETERS,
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
}

export interface Simulator {
  readonly program: string;
  readonly shape: Shape;
}

const CHECKING = ['--trace', '--assert', '--x-assign', 'unique', '--x-initial', 'unique'];
const FASTEST = ['-O3', '--x-assign', 'fast', '--x-initial', 'fast'];
const MOST_ERROR_LINES = 20;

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
  if (foreign) throw unreadable(foreign, '--rtl takes only Verilog, SystemVerilog and .f lists of them');
  const wide = files.find((file) => /^(?:\xff\xfe|\xfe\xff)/.test(readFileSync(file, 'latin1')));
  if (wide) throw unreadable(wide, 'it is UTF-16, which Verilator does not read. Save it as UTF-8');
  const define = defines.find((text) => !/^[A-Za-z_]\w*(?:=|$)/.test(text));
  if (define !== undefined) throw new InputError(`--define takes NAME or NAME=VALUE, not ${JSON.stringify(define)}.`);
  for (const text of parameters) {
    const [, name] = /^([A-Za-z_]\w*)=./.exec(text) ?? [];
    if (!name) throw new InputError(`--param takes NAME=VALUE, not ${JSON.stringify(text)}.`);
    if ([...SIZE_PARAMETERS, ...WIDTH_PARAMETERS].includes(name))
      throw new InputError(`--param cannot set ${name}: the paths set it, and otherwise the settings of --set do.`);
  }
}

/** A user's Lock Agent, which Verilator builds in any size. */
export class Design {
  /** Verilator's lint warnings so far, one line each. */
  readonly warnings = new Set<string>();
  private readonly cache = new BuildCache();
  private readonly compiler: Compiler;
  /** The user's name for each link. */
  private readonly links = new Map<string, string>();

  private constructor(
    private readonly sources: Sources,
    readonly tools: Toolchain,
    onCompile: (what: 'runtime' | 'design') => void,
  ) {
    this.compiler = new Compiler(tools, this.cache, onCompile);
  }

  static async open(sources: Sources, onCompile: (what: 'runtime' | 'design') => void = () => {}): Promise<Design> {
    requireSources(sources);
    return new Design(sources, await findToolchain(), onCompile);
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
    requirePorts(this.sources.top, ports, shape);
    const macros = [
      ...(effort === 'best' ? [] : ['LOCKLOOM_TRACES']),
      ...(hasAgePort(ports) ? ['LOCKLOOM_HAS_AGE'] : []),
    ];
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
    for (const folder of new Set([...includes, ...files.map(dirname)])) args.push(`-I${await this.plain(folder)}`);
    for (const file of files) {
      // The files of a list are relative to it, so it stays in its folder.
      if (file.endsWith('.f')) args.push('-F', join(await this.plain(dirname(file)), basename(file)));
      else args.push(await this.plain(file));
    }
    return args;
  }

  private async verilate(shape: Shape, effort: Effort): Promise<string> {
    const folder = this.cache.temporary();
    const args = [
      ...['--cc', '--prefix', 'Vdesign', '--Mdir', folder, '--no-timing', '-Wno-fatal', '--timescale', '1ns/1ns'],
      ...(effort === 'best' ? FASTEST : CHECKING),
      ...Object.entries(parametersOf(shape)).map(([name, value]) => `-G${name}=${value}`),
      ...(await this.sourceArguments()),
    ];
    // A `.v` file may use `bit` or `logic` as a name, or be SystemVerilog after all.
    const asVerilog = await runTool('verilator', ['+1364-2005ext+v', ...args]);
    const mayBeSystemVerilog = asVerilog.status !== 0 && /\.vh?:\d+:\d+: /.test(asVerilog.output);
    const ended = mayBeSystemVerilog ? await runTool('verilator', args) : asVerilog;
    if (ended.status !== 0) throw this.refusal(firstErrorLine(ended) > firstErrorLine(asVerilog) ? ended : asVerilog);
    for (const line of this.linesOf(ended.output)) if (line.startsWith('%Warning')) this.warnings.add(line);
    return folder;
  }

  private refusal({ output, signal }: Ended): InputError {
    const { top } = this.sources;
    const [, missing] = /Parameters from the command line were not found in the design: (.*)/.exec(output) ?? [];
    if (missing) {
      const names = missing.trim().split(' ');
      const why = names.some((name) => SIZE_PARAMETERS.includes(name))
        ? ` The check builds it in several sizes, through ${SIZE_PARAMETERS.join(', ')}.`
        : names.some((name) => WIDTH_PARAMETERS.includes(name))
          ? ' This replay has more than 16 Transaction Agents or 512 locks a transaction, and needs wider ports.'
          : '';
      return new InputError(`${top} has no parameter ${names.join(' or ')} that can be set.${why} ${INTERFACE_PAGE}`);
    }
    if (/--top-module '.*' was not found/.test(output))
      return new InputError(printable(`There is no module ${top} in ${this.sources.files.join(', ')}.`));
    const errors = output.split(/^(?=%)/m).filter((text) => !/^%Warning|^%Error: (?:Exiting|Command)/.test(text));
    // What follows from a missing include would only bury it.
    const [, where, include] =
      /^%Error: (.*): Cannot find include file: (.*)/m.exec(this.linesOf(output).join('\n')) ?? [];
    if (include)
      return new InputError(`${where}: Cannot find include file: ${include}. Name its folder with --include.`);
    const lines = this.linesOf(errors.join('')).filter((line) => !/^\s+\.\.\. (?:For|See) /.test(line));
    const said = lines.length > 0 ? lines.slice(0, MOST_ERROR_LINES) : [`It ended with ${signal ?? 'no message'}.`];
    return new InputError([`${this.tools.name} cannot build ${top}:`, ...said].join('\n'));
  }
}

/** The language in which Verilator got further is the one that a file is written in. */
function firstErrorLine({ output }: Ended): number {
  return Number(/^%Error.*?:(\d+):\d+: syntax error/m.exec(output)?.[1] ?? Number.POSITIVE_INFINITY);
}
