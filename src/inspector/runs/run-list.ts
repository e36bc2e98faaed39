import type { EngineName } from '../../actors/engines/engine.js';
import { plural } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import { IN_DESIGN_NAME } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { networkFigures } from '../../protocol/network.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import { SETTING_GROUPS, type SettingName, type Settings } from '../../protocol/settings.js';
import { type Outline, OWN_RUN, type RunEntry } from '../api.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';
import { Inspection } from '../views/inspection.js';
import { SCENARIO_BASE, SCENARIOS, type Scenario, scenarioRun } from './scenarios.js';

export const fileName = (path: string): string => path.replace(/^.*[\\/](?=.)/, '');

function ownEntry({ settings: { trace, workload, seed }, transactions }: RepeatableRun): RunEntry {
  const builtIn = `${workload === 'tpcc' ? 'TPC-C' : 'YCSB'}, seed ${seed}`;
  const source =
    trace.length === 0 ? builtIn : trace.length > 1 ? plural(trace.length, 'trace') : printable(fileName(trace[0]));
  return {
    id: OWN_RUN,
    title: `Your run: ${source}`,
    explanation: [
      `${plural(transactions, 'transaction')}. Click an actor for its statechart, or a transaction for why it waited.`,
      'New to the design? The menu has small scenarios that show one idea each.',
    ],
  };
}

function changedSettings(settings: Settings, usual: Settings): string[] {
  const { network, platform } = settings;
  const figures = networkFigures({ ...usual, network, platform });
  const base: Settings = { ...usual, ...figures };
  const { Variants, Design, Timing, Network, Platform } = SETTING_GROUPS;
  return (Object.keys({ ...Variants, ...Design, ...Timing, ...Network, ...Platform }) as SettingName[])
    .filter(
      (name) =>
        !IN_DESIGN_NAME.some((named) => named === name) &&
        settings[name] !== base[name] &&
        settings[name] !== usual[name],
    )
    .map((name) => `${name}=${settings[name]}`);
}

export function scenarioNamed(id: string): Scenario {
  const scenario = SCENARIOS.find((candidate) => candidate.id === id);
  if (scenario) return scenario;
  const names = SCENARIOS.map((candidate) => candidate.id).join(', ');
  throw new InputError(`There is no scenario ${JSON.stringify(id)}. The scenarios are: ${names}.`);
}

/** The user's run and the scenarios. Each is set up when it is first opened. */
export class RunList {
  private readonly entries: RunEntry[];
  private readonly opened = new Map<string, Promise<Inspection>>();

  constructor(
    private readonly own: RepeatableRun,
    private readonly engine: EngineName,
  ) {
    this.entries = [ownEntry(own), ...SCENARIOS.map(({ id, title, explanation }) => ({ id, title, explanation }))];
  }

  open(id: string): Promise<Inspection> {
    const inspection = this.opened.get(id) ?? this.setUp(id === OWN_RUN ? undefined : scenarioNamed(id));
    this.opened.set(id, inspection);
    return inspection;
  }

  async outline(id: string): Promise<Outline> {
    const inspection = await this.open(id);
    const entry = this.entries.find((candidate) => candidate.id === id) as RunEntry;
    const outline = inspection.outline();
    const changed = changedSettings(outline.settings, id === OWN_RUN ? resolveSettings({}) : SCENARIO_BASE);
    return { ...entry, ...outline, runs: this.entries, changed };
  }

  async close(): Promise<void> {
    for (const inspection of this.opened.values()) await (await inspection).close();
  }

  private async setUp(scenario: Scenario | undefined): Promise<Inspection> {
    const run = scenario ? { ...(await scenarioRun(scenario)), machines: this.own.machines } : this.own;
    const inspection = new Inspection(run, this.engine);
    const reading = inspection.readAhead();
    if (scenario) await reading;
    return inspection;
  }
}
