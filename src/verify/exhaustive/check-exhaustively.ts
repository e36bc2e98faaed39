import type { PlatformName } from '../../protocol/platform.js';
import { baselineSystems } from '../baseline/systems.js';
import { type Bench, breathe, type Counterexample } from '../bench.js';
import { movesTo, Search } from '../search.js';
import { LOCKING_CHARTS } from '../variants.js';
import { AcceleratorSystems, nearestFirst } from './accelerator-systems.js';
import { RACES, type Race } from './races.js';
import type { Scenario } from './scenarios.js';
import type { SmallSystem } from './small-system.js';

export interface ExhaustiveReport {
  scenarios: number;
  /** In the accelerator, each is one state of every Lock Agent or node with one view of every Transaction Agent. */
  states: number;
  transitions: number;
  /** Those that some system reached. */
  races: readonly Race[];
  counterexample?: Counterexample;
}

const STATES_PER_BREATH = 64;
/** In one system. A register that counts can multiply them beyond what memory holds. */
const MOST_OWN_STATES = 1_000_000;

/** Breadth first, so that a counterexample is as short as can be. */
export async function explore(
  system: SmallSystem,
  counts: Pick<ExhaustiveReport, 'states' | 'transitions'>,
  { own }: Bench,
): Promise<Counterexample | undefined> {
  const search = new Search(system.start, system.keyOf);
  for (const visit of search.visits) {
    const { state } = visit;
    if (counts.states++ % STATES_PER_BREATH === 0) await breathe();
    if (search.visits.length > MOST_OWN_STATES) own?.giveUp('the registers of your machines take too many values');
    if (own?.gaveUp) return undefined;
    const message = system.flawOf(state);
    if (message) return { ...system.tell(movesTo(visit), state), message };
    let found: Counterexample | undefined;
    system.forEachMove(state, (move, next, breach) => {
      counts.transitions++;
      if (breach) found ??= { ...system.tell([...movesTo(visit), move], state, breach), message: breach };
      else search.reach(visit, move, next);
    });
    if (found) return found;
  }
  return undefined;
}

/** Searches these systems of the accelerator, or else all of all platforms: first the baseline's, which are small. */
export async function checkExhaustively(bench: Bench, scenarios?: readonly Scenario[]): Promise<ExhaustiveReport> {
  const accelerator = new AcceleratorSystems(bench);
  const byPlatform: Record<PlatformName, (() => SmallSystem)[]> = {
    cpu: scenarios ? [] : baselineSystems(bench),
    fpga: (scenarios ?? nearestFirst(bench)).map((scenario) => () => accelerator.systemOf(scenario)),
  };
  const systems = Object.values(byPlatform).flat();
  if (!scenarios && !LOCKING_CHARTS.some((name) => bench.swapped?.[name]))
    bench.own?.note('The exhaustive search left out wound-wait and acquire: your module has none of their charts.');
  const report: ExhaustiveReport = { scenarios: 0, states: 0, transitions: 0, races: [] };
  for (const build of systems) {
    const counterexample = await explore(build(), report, bench);
    report.races = (Object.keys(RACES) as Race[]).filter((race) => accelerator.races.has(race));
    if (bench.own?.gaveUp) break;
    report.scenarios++;
    if (counterexample) return { ...report, counterexample };
    bench.onProgress?.(report.scenarios / systems.length);
  }
  return report;
}
