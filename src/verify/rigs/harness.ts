import type { AnyStateMachine } from 'xstate';
import type { ActorState, EngineName, MachineActor, Timers } from '../../actors/engines/engine.js';
import { ENGINES } from '../../actors/engines/engines.js';
import type { AnyMachineName } from '../../machines/machines.js';
import type { Bench } from '../bench.js';

export const TICK = { type: 'tick' } as const;

/** Far more than any step of a small system takes. A machine that needs more is taken to be in a loop. */
export const MOST_TICKS = 1000;

export type Spawn = (resume?: ActorState) => MachineActor;

export function spawner(
  { coverage, own }: Bench,
  engine: EngineName,
  name: AnyMachineName,
  machine: AnyStateMachine,
  input?: unknown,
  timers: Timers = { start: () => own?.giveUp(`your ${name} has timers of its own`), cancel() {} },
): Spawn {
  // XState names a transition only through its inspection events, which are slow; both engines run the same paths.
  const onTransition = engine === 'compiled' ? coverage?.recorder(name, machine) : undefined;
  return (resume) => ENGINES[engine](machine, { id: name, input, resume, timers, onTransition });
}

export function stateOf({ state, registers, history }: ActorState): ActorState {
  return { state, registers: { ...registers }, history };
}

type Cells = Int32Array | Uint8Array | Float64Array;
export type Contents = Readonly<Record<string, unknown>>;

const isCells = (value: unknown): value is Cells => ArrayBuffer.isView(value);

/** A copy of a memory: of every field, so that one added later cannot be forgotten. */
export function contentsOf(memory: object): Contents {
  const contents: Record<string, unknown> = { ...memory };
  for (const name in contents) {
    const value = contents[name];
    if (isCells(value)) contents[name] = value.slice();
  }
  return contents;
}

export function putBack(memory: object, contents: Contents): void {
  const fields = memory as Record<string, unknown>;
  for (const name in contents) {
    const value = contents[name];
    const current = fields[name];
    if (!isCells(value)) fields[name] = value;
    else if (isCells(current) && current.length === value.length) current.set(value);
    else fields[name] = value.slice();
  }
}

/** Most cells are zero, and are left out. */
function cellsText(cells: Cells): string {
  let text = `${cells.length}`;
  for (let at = 0; at < cells.length; at++) if (cells[at] !== 0) text += ` ${at}:${cells[at]}`;
  return text;
}

export function keyOf(contents: Contents): string {
  let key = '';
  for (const name in contents) {
    const value = contents[name];
    key += `${isCells(value) ? cellsText(value) : value};`;
  }
  return key;
}
