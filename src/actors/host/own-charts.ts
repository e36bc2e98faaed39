import { ALL_MACHINES } from '../../machines/machines.js';
import { namesIn, type OwnMachines } from '../../machines/own-machines.js';
import type { Settings } from '../../protocol/settings.js';
import type { EngineName } from '../engines/engine.js';
import { Accelerator } from '../units/accelerator.js';

/** A user's machines that a design has, each with its `xstateOnlyFeature` if there is one. */
export type OwnCharts = ReadonlyMap<string, string | undefined>;

/** Builds the least design with the same kinds of units, so that what is wrong with a chart shows before any thread starts. */
export function tryCharts(settings: Settings, machines: OwnMachines): OwnCharts {
  const least = { ...settings, nodes: Math.min(settings.nodes, 2), channels: 1, lockAgents: 1, txnAgents: 1 };
  return new Accelerator(least, { engine: 'compiled', machines }).ownCharts;
}

/** Where a run will not do with a user's machines what was asked. */
export function chartWarnings(machines: OwnMachines, charts: OwnCharts, engine: EngineName): string[] {
  return namesIn(machines).flatMap((name) => {
    if (machines[name as keyof OwnMachines] === ALL_MACHINES[name as keyof OwnMachines]) return [];
    if (!charts.has(name)) return `The ${name} statechart has no effect: this design does not run it.`;
    const feature = engine === 'compiled' && charts.get(name);
    if (!feature) return [];
    return `Your ${name} runs on the xstate engine, which is much slower: the compiled engine does not support ${feature}.`;
  });
}
