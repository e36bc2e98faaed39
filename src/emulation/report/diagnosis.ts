import type { Counsel } from '../../analysis/diagnosis/advice.js';
import {
  CAUSES,
  type Cause,
  type Counts,
  type DenialKind,
  type TimeoutKind,
  totalOf,
} from '../../analysis/diagnosis/causes.js';
import type { RunExplanation } from '../../analysis/diagnosis/explanation.js';
import type { Phase } from '../../analysis/diagnosis/phases.js';
import { grouped, percent } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import { recordOf } from '../../protocol/collections.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { paragraph, row } from './layout.js';

const KEYS_SHOWN = 2;
/** Where no key or entry held up more Gets than this, none is hot. */
const LEAST_HEAT = 2;
const KEY_CHARS = 20;

const WORDS: Record<Cause | TimeoutKind | DenialKind | Phase, string> = {
  trueConflict: 'true (same key)',
  falseConflict: 'false (two keys, one entry)',
  staleMode: 'on a stale mode',
  deniedOwner: 'behind a denied Get',
  queueOrder: 'behind other waiters',
  deadlock: 'in a deadlock',
  behindDeadlock: 'behind a deadlock',
  longWait: 'after a long wait',
  roundTrip: 'within the round trip',
  queueFull: 'at a full wait queue',
  policy: 'by the policy',
  staleAge: 'by a stale age',
  wound: 'by a wound',
  load: 'loading',
  sendGets: 'sending Gets',
  awaitGrants: 'awaiting grants',
  think: 'thinking',
  vote: 'voting',
  awaitCommit: 'queue to commit',
  commit: 'committing',
  release: 'releasing',
  backOff: 'backing off',
};

const AS_CAUSE = { trueConflict: 'from true conflicts', falseConflict: 'from false conflicts' };

type Name = keyof typeof WORDS;

const entriesOf = (counts: Partial<Counts<Name>>): [Name, number][] =>
  (Object.entries(counts) as [Name, number][]).filter(([, count]) => count > 0);

function countItems(counts: Partial<Counts<Name>>, words = WORDS): string[] {
  return entriesOf(counts).map(([name, count]) => `${grouped(count)} ${words[name]}`);
}

/** Commas within each list and a semicolon between lists, as items that a row may wrap between. */
function punctuated(...lists: string[][]): string[] {
  const items = lists.flatMap((list) => list.map((item, n) => item + (n + 1 < list.length ? ',' : ';')));
  return items.map((item, n) => (n + 1 < items.length ? item : item.slice(0, -1)));
}

function acrossNodesItems({ acrossNodes }: RunExplanation): string[] {
  const { deadlocks = 0, noVotes = 0 } = acrossNodes ?? {};
  return [
    ...(deadlocks > 0 ? [`${grouped(deadlocks)} in a deadlock that spans nodes`] : []),
    ...(noVotes > 0 ? [`${grouped(noVotes)} by a no vote`] : []),
  ];
}

function shownKey(key: string): string {
  const characters = [...printable(key)];
  return characters.length > KEY_CHARS ? `${characters.slice(0, KEY_CHARS - 1).join('')}…` : characters.join('');
}

const isHot = ({ conflicts }: { conflicts: number }): boolean => conflicts > LEAST_HEAT;

function hottest({ hotKeys, hotEntries }: RunExplanation): string[] {
  return punctuated(
    hotKeys
      .filter(isHot)
      .slice(0, KEYS_SHOWN)
      .map(({ key, name, conflicts }) => `${name ?? `key ${shownKey(key)}`} (${grouped(conflicts)}×)`),
    hotEntries
      .filter(isHot)
      .slice(0, 1)
      .map(({ lockAgent, entry, conflicts, falseConflicts }) => {
        return `entry ${entry} of ${lockAgent} (${grouped(conflicts)}×, ${grouped(falseConflicts)} false)`;
      }),
  );
}

/** The phases are those of the stages. A platform without stages gives the split of the time in its own lines. */
export function diagnosisLines(diagnosis: RunExplanation, settings: Settings): string[] {
  const { waits, deniedGets, aborts, timeouts, denials, phaseCycles, problems } = diagnosis;
  const hasStages = platformOf(settings).stages.length > 0;
  const conflicts = countItems(recordOf(CAUSES, (cause) => waits[cause] + deniedGets[cause]));
  const abortCauses = countItems({ ...aborts, roundTrip: 0 }, { ...WORDS, ...AS_CAUSE });
  const lifetime = totalOf(phaseCycles);
  const phases = entriesOf(phaseCycles).map(([phase, cycles]) => `${WORDS[phase]} ${percent(cycles / lifetime)}`);
  return [
    ...row('Time', hasStages ? punctuated(phases) : [], ' '),
    ...row('Conflicts', conflicts.length > 0 ? punctuated(conflicts) : ['none'], ' '),
    ...row(
      '  aborts',
      punctuated(abortCauses, countItems({ ...timeouts, ...denials }), acrossNodesItems(diagnosis)),
      ' ',
    ),
    ...row('  hottest', hottest(diagnosis), ' '),
    ...problems.flatMap(({ text }) => paragraph('Problem', text)),
  ];
}

export function adviceLines({ advice, noAdvice }: Counsel): string[] {
  return advice ? paragraph('Try next', advice.text) : paragraph('No advice', noAdvice ?? '');
}
