import { accessUnder } from '../../analysis/check/mode-rights.js';
import type { SlotMemory } from '../../memory/slot-memory.js';
import { ONE_READ, ONE_WRITE, type Step, stepWord } from '../../memory/task.js';
import { asksInOrder, asksStepwise } from '../../protocol/acquire.js';
import { nodeOf, type Place } from '../../protocol/address.js';
import { join, Mode, type ModeName, modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';

export interface Lock {
  readonly place: Place;
  readonly mode: ModeName;
}

/** A transaction as a slot has it: its locks, and one step for each of its requests. */
export interface Task {
  readonly locks: readonly Lock[];
  readonly steps: readonly Step[];
  readonly stepwise: boolean;
}

/** Only a transaction that asks stepwise has its requests for one place joined here. */
export function taskOf(requests: readonly Lock[], acquire: Settings['acquire'] = 'parallel'): Task {
  const stepwise = asksStepwise({ acquire });
  const locks: Lock[] = [];
  const inOrder = asksInOrder({ acquire }) ? requests.toSorted((a, b) => a.place - b.place) : requests;
  const steps = inOrder.map(({ place, mode: asked }): Step => {
    const index = stepwise ? locks.findIndex((lock) => lock.place === place) : -1;
    if (index < 0) return { kind: 'get', index: locks.push({ place, mode: asked }) - 1, mode: Mode[asked] };
    const held = Mode[locks[index].mode];
    const mode = join(held, Mode[asked]);
    locks[index] = { place, mode: modeName(mode) };
    return { kind: mode === held ? 'covered' : 'upgrade', index, mode };
  });
  return { locks, steps, stepwise };
}

const ACCESS_WORDS = { read: ONE_READ, write: ONE_WRITE, none: 0 };

export function loadInto(memory: SlotMemory, { locks, steps, stepwise }: Task, age: number): void {
  const wordsOf = ({ place, mode }: Lock): number[] => [
    place,
    Mode[mode] + ACCESS_WORDS[accessUnder(mode) ?? 'none'],
    nodeOf(place),
  ];
  memory.load(Int32Array.from(locks.flatMap(wordsOf)), age, Int32Array.from(stepwise ? steps.map(stepWord) : []));
}
