import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { causeOf, codeOf } from '../../files/causes.js';
import { InputError, RunError } from '../../protocol/errors.js';
import type { BuildCache } from './build-cache.js';
import { runTool } from './tools.js';

/** The same from `src` and from `dist`. */
const TEST_BENCH = fileURLToPath(new URL('../../../src/verify/rtl/test-bench', import.meta.url));
const RUNTIME = ['verilated.cpp', 'verilated_vcd_c.cpp', 'verilated_threads.cpp', 'verilated_dpi.cpp'];

/** How much is spent on compiling. `best` is for measuring speed: it has no waveform, assertions or random start. */
export type Effort = 'quick' | 'long' | 'best';

const OPTIMISATION: Record<Effort, { readonly runtime: string[]; readonly design: string[] }> = {
  quick: { runtime: ['-O0'], design: ['-O0'] },
  long: { runtime: ['-O0'], design: ['-O1'] },
  best: { runtime: ['-O3', '-march=native', '-flto'], design: ['-O3', '-march=native', '-flto'] },
};

export interface Toolchain {
  /** Such as `Verilator 5.006`. */
  readonly name: string;
  readonly compiler: readonly string[];
  readonly include: string;
  /** All that either tool says of its version. */
  readonly versions: string;
}

async function ask([program, ...args]: readonly string[], whereMissing: string): Promise<string> {
  const { status, output } = await runTool(program, args).catch((error) => {
    throw new InputError(codeOf(error) === 'ENOENT' ? whereMissing : `Cannot run ${program}: ${causeOf(error)}.`);
  });
  if (status !== 0) throw new InputError(`\`${[program, ...args].join(' ')}\` fails:\n${output.trim()}`);
  return output.trim();
}

export async function findToolchain(): Promise<Toolchain> {
  const noVerilator =
    '--rtl needs Verilator 5, and there is no `verilator` on the PATH. On Debian or Ubuntu: ' +
    '`apt install verilator g++`. No other command needs it.';
  const version = await ask(['verilator', '--version'], noVerilator);
  const [name, major] = /Verilator (\d+)\.\d+/.exec(version) ?? [];
  if (!name || Number(major) < 5) throw new InputError(`--rtl needs Verilator 5 or later, not ${name ?? version}.`);
  const root = (await ask(['verilator', '--getenv', 'VERILATOR_ROOT'], noVerilator)).split('\n').at(-1) ?? '';
  const compiler = (process.env.CXX?.trim() || 'c++').split(/\s+/);
  const noCompiler = `--rtl needs a C++ compiler, and \`${compiler[0]}\` is not there. Install g++, or name one in CXX.`;
  const versions = `${version}\n${await ask([...compiler, '--version'], noCompiler)}`;
  return { name, compiler, include: join(root, 'include'), versions };
}

const includeAll = (files: readonly string[]): string => files.map((file) => `#include "${file}"\n`).join('');

/** Each file's name and text. */
const contentsOf = (folder: string, names: RegExp): string[][] =>
  readdirSync(folder)
    .filter((name) => names.test(name))
    .sort()
    .map((name) => [name, readFileSync(join(folder, name), 'latin1')]);

/** Turns the C++ that Verilator has generated into a program. */
export class Compiler {
  constructor(
    private readonly tools: Toolchain,
    private readonly cache: BuildCache,
    private readonly onCompile: (what: 'runtime' | 'design') => void,
  ) {}

  /** The cache's key is the generated code itself, so no change to a source, however it is included, can be missed. */
  async program(generated: string, effort: Effort, macros: readonly string[]): Promise<string> {
    const sources = contentsOf(generated, /\.(?:cpp|h)$/);
    const flags = [...OPTIMISATION[effort].design, ...macros.map((macro) => `-D${macro}`)];
    return this.cache.file('design', [this.runtimeKey(effort), flags, sources], 'simulate', async (folder) => {
      const runtime = await this.runtime(effort);
      this.onCompile('design');
      const units = sources.map(([name]) => name).filter((name) => name.endsWith('.cpp'));
      writeFileSync(join(generated, 'generated.h'), includeAll(units));
      const header = join(dirname(runtime), 'design.h');
      const inputs = ['-include', header, '-I', generated, join(TEST_BENCH, 'design.cpp'), runtime];
      await this.compile([...flags, ...inputs, '-o', join(folder, 'simulate')]);
    });
  }

  private runtimeKey(effort: Effort): unknown {
    return [this.tools, this.commonFlags(), OPTIMISATION[effort].runtime, contentsOf(TEST_BENCH, /\.(?:cpp|h)$/)];
  }

  /** Verilator's library and the test bench, which all designs share. */
  private runtime(effort: Effort): Promise<string> {
    const { runtime: flags } = OPTIMISATION[effort];
    return this.cache.file('runtime', this.runtimeKey(effort), 'runtime.o', async (folder) => {
      this.onCompile('runtime');
      const [unit, header] = [join(folder, 'runtime.cpp'), join(folder, 'design.h')];
      const library = RUNTIME.filter((name) => existsSync(join(this.tools.include, name)));
      writeFileSync(unit, includeAll([...library, 'bench.cpp']));
      copyFileSync(join(TEST_BENCH, 'design.h'), header);
      // Reading Verilator's headers is most of the work for a small design, and GCC can do that ahead.
      const isGcc = this.tools.versions.includes('Free Software Foundation');
      await Promise.all([
        this.compile([...flags, '-I', TEST_BENCH, '-c', unit, '-o', join(folder, 'runtime.o')]),
        isGcc && effort !== 'best' && this.compile([...flags, '-x', 'c++-header', header, '-o', `${header}.gch`]),
      ]);
    });
  }

  private commonFlags(): string[] {
    const { include } = this.tools;
    const ownHandlers = ['-DVL_USER_FINISH', '-DVL_USER_STOP', '-DVL_USER_FATAL', '-DVL_TIME_CONTEXT'];
    return ['-std=gnu++17', '-w', '-pthread', '-I', include, '-I', join(include, 'vltstd'), ...ownHandlers];
  }

  private async compile(args: readonly string[]): Promise<void> {
    const [program, ...first] = this.tools.compiler;
    const env = { TMPDIR: this.cache.temporary() };
    const { status, output } = await runTool(program, [...first, ...this.commonFlags(), ...args], { env });
    if (status === 0) return;
    const said = output.trim().split('\n').slice(0, 12).join('\n');
    throw new RunError(`${program} cannot compile what ${this.tools.name} made of the design:\n${said}`);
  }
}
