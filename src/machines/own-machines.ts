import type { AnyStateMachine } from 'xstate';
import { InputError, messageOf } from '../protocol/errors.js';
import type { Links } from '../protocol/links.js';
import { requireKnown } from '../protocol/suggest.js';
import { isBuiltIn } from './built-in.js';
import { isExtension } from './extensions.js';
import { ALL_MACHINES, type AllMachines } from './machines.js';
import { checkNames } from './misspellings.js';
import { type Clock, requireCycles } from './ports.js';

/** A user's statecharts, each to be used instead of ours of that name, and operators for the links. */
export type OwnMachines = Partial<AllMachines> & { links?: Links };

export const OWN_PARTS = [...Object.keys(ALL_MACHINES), 'links'];

/** A module of machines in the form in which it goes to other threads. */
export interface MachinesSource {
  /** As it was given. */
  readonly path: string;
  /** The SHA-256 of the file or, if it imports other files, of all their hashes and names. Packages do not count. */
  readonly hash: string;
  /** The paths of the imported files, relative to the module's folder. */
  readonly imports: readonly string[];
  readonly code: string;
}

type Factory = (ports: { clock?: Clock }, ...extended: AnyStateMachine[]) => AnyStateMachine;

type OnBuilt = (name: string, machine: AnyStateMachine, warnings: readonly string[]) => void;

const SHAPE = 'an object such as { lockAgent: (ports) => statechart }';

const names = new WeakMap<AnyStateMachine, string>();

/** The name under which a user has given this chart. */
export const machineName = (machine: AnyStateMachine): string => names.get(machine) ?? machine.id;

const isChart = (value: unknown): value is AnyStateMachine =>
  value instanceof Object && 'root' in value && 'config' in value;

export const partsIn = (machines: OwnMachines): string[] =>
  Object.entries(machines).flatMap(([name, factory]) => (factory === undefined ? [] : [name]));

/** The names of a module's statecharts, without `links`. */
export const namesIn = (machines: OwnMachines): string[] => partsIn(machines).filter((name) => name !== 'links');

/** `what` names the value in a refusal. */
export function requireMachines(given: unknown, what: string): asserts given is OwnMachines {
  if (typeof given !== 'object' || given === null || Array.isArray(given) || isChart(given) || 'then' in given) {
    throw new InputError(`${what} must be ${SHAPE}.`);
  }
  requireKnown('machine', given, OWN_PARTS);
  const [name] = Object.entries(given).find(([, value]) => value !== undefined && typeof value !== 'function') ?? [];
  if (name === 'links') throw new InputError('links must be a function that is given a link and returns an operator.');
  if (name) throw new InputError(`${name} must be a function that is given the ports and returns a statechart.`);
}

/** A wrong number of cycles would otherwise show only as a tick that never comes. */
function checkedClock(clock: Clock): Clock {
  return {
    work(cycles) {
      requireCycles('clock.work', cycles);
      clock.work(cycles);
    },
  };
}

function checkedFactory(name: string, factory: Factory, onBuilt?: OnBuilt): Factory {
  let first: AnyStateMachine | undefined;
  return (ports, ...extended) => {
    let machine: unknown;
    try {
      machine = factory(ports.clock ? { ...ports, clock: checkedClock(ports.clock) } : ports, ...extended);
    } catch (cause) {
      throw new InputError(`Your ${name} cannot be built: ${messageOf(cause)}`, { cause });
    }
    if (!isChart(machine)) throw new InputError(`The function ${name} must return an XState statechart.`);
    if (isBuiltIn(machine) && machine.id !== name && extended.length === 0 && !isExtension(machine.id)) {
      throw new InputError(`The function ${name} returns our ${machine.id}, which needs other ports.`);
    }
    names.set(machine, name);
    if (machine === first && ports.clock) {
      throw new InputError(`The function ${name} must make a new statechart in each call, from that unit's ports.`);
    }
    if (first) return machine;
    const ours = ALL_MACHINES[name as keyof AllMachines] as Factory;
    const warnings = isBuiltIn(machine) ? [] : checkNames(name, machine, ours(ports, ...extended));
    first = machine;
    onBuilt?.(name, machine, warnings);
    return machine;
  };
}

/** The built-in machines, overridden by a user's. `onBuilt` is called with the first chart of each user's machine. */
export function withOwn(own: OwnMachines = {}, onBuilt?: OnBuilt): AllMachines {
  const checked = namesIn(own).map((name) => [
    name,
    checkedFactory(name, own[name as keyof AllMachines] as Factory, onBuilt),
  ]);
  return { ...ALL_MACHINES, ...Object.fromEntries(checked) };
}
