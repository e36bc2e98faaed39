import type { EngineName } from '../../actors/engines/engine.js';
import { plural } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { idleWarnings } from '../../protocol/idle-settings.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import { SETTING_GROUPS, type SettingName, type Settings } from '../../protocol/settings.js';
import { type Outline, OWN_RUN, type RunEntry, TYPED } from '../api.js';
import { fileName } from '../names.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';
import { Inspection } from '../views/inspection.js';
import { isBrief } from '../views/opening.js';
import { askedOf, builtInRun, givenIn, sameTransactions, typedRun } from './changed-run.js';
import { ROUTES } from './routes.js';
import { SCENARIO_BASE, SCENARIOS, type Scenario, scenarioRun } from './scenarios.js';

/** Changed runs are kept as far back as the browser's Back button is likely to go. */
const KEPT_CHANGED_RUNS = 3;

export const carriedBy = ({ settings, source }: Pick<RepeatableRun, 'settings' | 'source'>): string[] => [
  ...(source.builtIn ? [] : ['the transactions of your trace']),
  ...(settings.machines ? ['the code of your machines'] : []),
];

function entryOf(id: string, { settings: { trace, workload, seed }, transactions }: RepeatableRun): RunEntry {
  const builtIn = `${workload === 'tpcc' ? 'TPC-C' : 'YCSB'}, seed ${seed}`;
  const source =
    trace.length === 0 ? builtIn : trace.length > 1 ? plural(trace.length, 'trace') : printable(fileName(trace[0]));
  return {
    id,
    title: `${id === OWN_RUN ? 'Your run' : 'Changed'}: ${source}`,
    explanation: [
      `${plural(transactions, 'transaction')}. Click an actor for its statechart, or a transaction for why it waited.`,
      'New to the design? The menu has small scenarios that show one idea each.',
    ],
  };
}

/** The settings that the header lists beside the design: those that differ from `usual` and are not merely derived. */
function changedSettings(run: RepeatableRun, usual: Settings): string[] {
  const { settings } = run;
  const asked = { ...askedOf(run), machines: settings.machines };
  const { Variants, Design, Timing, Network, Platform } = SETTING_GROUPS;
  return (Object.keys({ ...Variants, ...Design, ...Timing, ...Network, ...Platform }) as SettingName[])
    .filter((name) => name in asked && settings[name] !== usual[name])
    .map((name) => `${name}=${settings[name]}`);
}

export function scenarioNamed(id: string): Scenario {
  const scenario = SCENARIOS.find((candidate) => candidate.id === id);
  if (scenario) return scenario;
  const names = SCENARIOS.map((candidate) => candidate.id).join(', ');
  throw new InputError(`There is no scenario ${JSON.stringify(id)}. The scenarios are: ${names}.`);
}

const isScenario = (id: string): boolean => SCENARIOS.some((scenario) => scenario.id === id);

function partsOf(id: string): { source: string; query?: URLSearchParams } {
  const at = id.indexOf('?');
  return at < 0 ? { source: id } : { source: id.slice(0, at), query: new URLSearchParams(id.slice(at)) };
}

/** The user's run, the scenarios, and what the page makes of them. Each is set up when it is first opened. */
export class RunList {
  private readonly entries: RunEntry[];
  /** The one that was last asked for comes last. */
  private readonly opened = new Map<string, Promise<Inspection>>();

  constructor(
    private readonly own: RepeatableRun,
    private readonly engine: EngineName,
  ) {
    this.entries = [
      entryOf(OWN_RUN, own),
      ...SCENARIOS.map(({ id, title, explanation }) => ({ id, title, explanation })),
    ];
  }

  /** Returns `undefined` for an unknown question. */
  async answer(question: string, query: URLSearchParams, signal: AbortSignal): Promise<unknown> {
    const id = query.get('run') ?? OWN_RUN;
    if (question === 'outline') return this.outline(id);
    return ROUTES.get(question)?.(await this.open(id), query, signal);
  }

  open(id: string): Promise<Inspection> {
    const inspection = this.opened.get(id) ?? this.setUp(id);
    this.opened.delete(id);
    this.opened.set(id, inspection);
    inspection.catch(() => this.opened.delete(id));
    const changed = [...this.opened.keys()].filter((other) => partsOf(other).query);
    for (const old of changed.slice(0, -KEPT_CHANGED_RUNS)) void this.closeRun(old);
    return inspection;
  }

  async close(): Promise<void> {
    for (const id of [...this.opened.keys()]) await this.closeRun(id);
  }

  private async closeRun(id: string): Promise<void> {
    const inspection = this.opened.get(id);
    this.opened.delete(id);
    await (await inspection?.catch(() => undefined))?.close();
  }

  private async outline(id: string): Promise<Outline> {
    const inspection = await this.open(id);
    const { run } = inspection;
    const { source, query } = partsOf(id);
    const runs = query ? [entryOf(id, run), ...this.entries] : this.entries;
    const usual = isScenario(source) ? SCENARIO_BASE : resolveSettings({});
    const asked = Object.entries(query ? givenIn(query) : {}).filter(
      ([name, value]) => usual[name as SettingName] !== value,
    );
    const listed = isScenario(source) ? source : this.own.source.builtIn ? null : OWN_RUN;
    return {
      ...(runs.find((entry) => entry.id === id) as RunEntry),
      ...inspection.outline(),
      runs,
      changed: changedSettings(run, usual),
      form: {
        source: run.source.builtIn ? run.settings.workload : source,
        same: listed,
        settings: query ? Object.fromEntries([...query].filter(([name]) => name !== TYPED)) : askedOf(run),
        typed: query?.get(TYPED) ?? null,
      },
      warnings: idleWarnings(Object.fromEntries(asked), [run.settings]),
      carries: [...carriedBy(this.own), ...(source === TYPED ? ['the trace that you typed'] : [])],
    };
  }

  private async runNamed(id: string): Promise<RepeatableRun> {
    const { source, query } = partsOf(id);
    const { machines } = this.own.settings;
    if (!query) return id === OWN_RUN ? this.own : scenarioRun(scenarioNamed(id), machines);
    const given = { ...givenIn(query), machines };
    if (source === TYPED) return typedRun(given, query.get(TYPED) ?? '');
    if (source !== OWN_RUN && !isScenario(source)) return builtInRun(given, source);
    const base = await this.runNamed(source);
    return base.source.builtIn ? builtInRun(given, base.settings.workload) : sameTransactions(given, base);
  }

  private async setUp(id: string): Promise<Inspection> {
    const { machines, module } = this.own;
    const inspection = new Inspection({ ...(await this.runNamed(id)), machines, module }, this.engine);
    const reading = inspection.readAhead();
    // A brief run is shown whole, so its length must be known. With a user's machines it may have no end.
    if (isScenario(id) || (isBrief(inspection.run) && !machines)) await reading;
    return inspection;
  }
}
