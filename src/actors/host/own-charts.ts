import { ALL_MACHINES, type AllMachines } from '../../machines/machines.js';
import { namesIn, type OwnMachines } from '../../machines/own-machines.js';
import { nodePrefix } from '../../protocol/actor-names.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import type { EngineName } from '../engines/engine.js';
import { slowerEngineNote } from '../engines/features.js';
import { Accelerator, type OwnChart } from '../units/accelerator.js';

/** A user's machines that a design has. */
export type OwnCharts = ReadonlyMap<string, OwnChart>;

/** Builds the least design with the same kinds of units, so that what is wrong with a chart shows before any thread starts. */
export function tryCharts(settings: Settings, machines: OwnMachines): OwnCharts {
  const least = { ...settings, nodes: Math.min(settings.nodes, 2), channels: 1, lockAgents: 1, txnAgents: 1 };
  return new Accelerator(least, { engine: 'compiled', machines: { ...machines, links: undefined } }).ownCharts;
}

export const hasOwnOperators = (settings: Settings, machines: OwnMachines): boolean =>
  new Accelerator(settings, { engine: 'compiled', machines }).readout().ownLinks.length > 0;

/** For a user's `links` that matched no link. The names that it tests may be misspelt, or belong to a larger design. */
export function idleLinksWarning(settings: Settings): string {
  const onCrossbar = platformOf(settings).isHardware ? [`${nodePrefix(settings, 0)}A0>C0`] : [];
  const names = [...onCrossbar, ...(settings.nodes > 1 ? ['N0>N1'] : [])];
  if (names.length === 0) return 'Your links has no effect: this design has no crossbar and only one node.';
  return `Your links has no effect: it returned no operator for any link. This design has links such as ${names.join(' and ')}.`;
}

/** Warnings about a user's machines: those that never run, have doubtful parts, or need the slower engine. */
export function chartWarnings(machines: OwnMachines, charts: OwnCharts, engine: EngineName): string[] {
  return namesIn(machines).flatMap((name) => {
    if (machines[name as keyof AllMachines] === ALL_MACHINES[name as keyof AllMachines]) return [];
    const chart = charts.get(name);
    if (!chart) return `The ${name} statechart has no effect: this design does not run it.`;
    if (engine !== 'compiled' || !chart.xstateOnly) return chart.warnings;
    return [...chart.warnings, slowerEngineNote(name, chart.xstateOnly)];
  });
}

export const lostFieldsWarning = (fields: readonly string[]): string =>
  `Your machines add ${fields.join(', ')} to messages, but only lockloom's own fields pass between threads. ` +
  'If another machine reads what you add, this result is wrong: use one thread.';
