import { fileURLToPath } from 'node:url';
import { printable } from '../../files/printable.js';
import {
  type MachinesSource,
  OWN_PARTS,
  type OwnMachines,
  partsIn,
  requireMachines,
} from '../../machines/own-machines.js';
import { InputError, messageOf } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';

/** Statecharts to use instead of ours: the path of a module that exports them by default, or the object itself. */
export type MachinesOption = OwnMachines | string | URL;

/** What a result says of a user's machines. An object that a program gave has only `names`. */
export interface MachinesRecord extends Partial<Omit<MachinesSource, 'code'>> {
  readonly names: readonly string[];
  /** Of a run with `links`: how many links got an operator, and the first few. A misspelt name shows only by its absence. */
  readonly links?: { readonly count: number; readonly names: readonly string[] };
}

const MOST_LINKS_NAMED = 8;

/** The word for our own machines, where a path could stand. */
export const PAPER = 'paper';

const sources = new WeakMap<OwnMachines, MachinesSource>();

/** The module that these machines came from, if they came from one. */
export const sourceOf = (machines: OwnMachines | undefined): MachinesSource | undefined =>
  machines && sources.get(machines);

export function recordOf(machines: OwnMachines, links?: readonly string[]): MachinesRecord {
  const source = sourceOf(machines);
  return {
    ...(source && { path: source.path, hash: source.hash, imports: source.imports }),
    names: partsIn(machines),
    ...(machines.links &&
      links && { links: { count: links.length, names: links.toSorted().slice(0, MOST_LINKS_NAMED) } }),
  };
}

/** Runs the module. */
export async function machinesFrom(source: MachinesSource): Promise<OwnMachines> {
  const path = printable(source.path);
  // The `sourceURL` comment names the module. Without it, stack traces would show the whole data URL.
  const text = `${source.code}\n//# sourceURL=${encodeURI(source.path)}.bundle\n`;
  const url = `data:text/javascript;base64,${Buffer.from(text).toString('base64')}`;
  try {
    const { default: exported, ...others } = await import(url);
    requireMachines(exported, 'Its default export');
    if (partsIn(exported).length === 0) throw new Error('Its default export holds no machine.');
    const forgotten = OWN_PARTS.find((name) => name in others && !(name in exported));
    if (forgotten) throw new Error(`It exports ${forgotten}, but only machines in its default export are run.`);
    const machines = { ...exported };
    sources.set(machines, source);
    return machines;
  } catch (cause) {
    throw new InputError(
      `Cannot load ${path}: ${messageOf(cause).replace(/'file:\S*?\/dist\/(\w+)\/index\.js'/, 'lockloom/$1')}`,
      { cause },
    );
  }
}

/** The only way in which a user's code is loaded. It gives nothing where the machines are ours. */
export async function loadMachines(option: MachinesOption | null | undefined): Promise<OwnMachines | undefined> {
  if (option === undefined || option === null || option === PAPER) return undefined;
  if (typeof option === 'string' || option instanceof URL) {
    const path = option instanceof URL || option.startsWith('file:') ? fileURLToPath(option) : option;
    return machinesFrom(await (await import('./bundle.js')).bundleMachines(path));
  }
  requireMachines(option, 'machines, unless it is a path,');
  return partsIn(option).length > 0 ? option : undefined;
}

/** Settings record which module ran, but they may come from anyone's file, so they never load one. */
export function refuseMachinesInSettings({ machines }: Partial<Settings>, option: unknown): void {
  if (!machines || option !== undefined) return;
  throw new InputError(
    printable(
      `These settings name the machines ${machines}, and settings never load code. Give that path as the option ` +
        `\`machines\` too, or "${PAPER}" to run ours.`,
    ),
  );
}
