import { tryCharts } from '../actors/host/own-charts.js';
import { loadMachines, sourceOf } from '../emulation/machines/load.js';
import type { MachinesSource } from '../machines/own-machines.js';
import type { Settings } from '../protocol/settings.js';

/** The modules that a pool's runs name in their `machines` setting, by path. */
export type Modules = ReadonlyMap<string, MachinesSource>;

/**
 * Loads each module once, and tries it on each kind of design, so that a slip is refused before the first run. These
 * settings must come from a flag or a library call, never from a file.
 */
export async function loadModules(runs: readonly Settings[]): Promise<Modules> {
  const modules = new Map<string, MachinesSource>();
  for (const path of new Set(runs.map(({ machines }) => machines))) {
    const machines = await loadMachines(path);
    if (path === null || !machines) continue;
    modules.set(path, sourceOf(machines) as MachinesSource);
    const kindOf = ({ platform, nodes, commitProtocol }: Settings): string =>
      `${platform} ${nodes > 1} ${commitProtocol}`;
    const kinds = new Map(runs.filter((run) => run.machines === path).map((run) => [kindOf(run), run]));
    for (const settings of kinds.values()) tryCharts(settings, machines);
  }
  return modules;
}
