import type { AnyStateMachine } from 'xstate';
import { asksStepwise, isInteractive } from '../protocol/acquire.js';
import { InputError, messageOf } from '../protocol/errors.js';
import { commitsInTwoPhases } from '../protocol/network.js';
import { policyOf } from '../protocol/policy.js';
import type { Settings } from '../protocol/settings.js';
import { isBuiltIn } from './built-in.js';
import { OWN_MEMORY } from './chart.js';
import { ALL_MACHINES, type AllMachines, type AnyMachineName } from './machines.js';

type Factory = (ports: object, extended?: AnyStateMachine) => AnyStateMachine;

interface Extension {
  readonly name: AnyMachineName;
  readonly applies: (settings: Settings) => boolean;
  /** The setting to name if a user's chart cannot be extended. Two-phase commit has none: it needs only certain states. */
  readonly setting?: 'acquire' | 'policy';
}

const twoPhase = (name: AnyMachineName): Extension => ({ name, applies: commitsInTwoPhases });
const stepwise = (name: AnyMachineName): Extension => ({ name, applies: asksStepwise, setting: 'acquire' });
const interactive = (name: AnyMachineName): Extension => ({ name, applies: isInteractive, setting: 'acquire' });
const wounds = (name: AnyMachineName): Extension => ({ name, applies: (s) => policyOf(s).wounds, setting: 'policy' });

/** The charts that extend each chart. A later one is built on the earlier ones, so its choices are tried first. */
export const EXTENSIONS: Partial<Record<AnyMachineName, readonly Extension[]>> = {
  lockAgent: [interactive('upgradingLockAgent'), wounds('woundingLockAgent')],
  getSender: [stepwise('stepwiseSender')],
  responseReceiver: [twoPhase('twoPhaseReceiver'), stepwise('stepwiseReceiver'), wounds('woundReceiver')],
  slot: [twoPhase('twoPhaseSlot'), stepwise('stepwiseSlot')],
  client: [interactive('interactiveClient'), wounds('woundableClient')],
  server: [interactive('upgradingServer'), wounds('woundingServer')],
};

export const isExtension = (machine: string): boolean =>
  Object.values(EXTENSIONS).some((all) => all.some(({ name }) => name === machine));

/** Whether it is a chart of wound-wait or of `acquire`. */
export const isLockingExtension = (machine: string): boolean =>
  Object.values(EXTENSIONS).some((all) => all.some(({ name, setting }) => name === machine && setting));

/** A setting needs more of a user's chart than it has. */
export class NotExtensible extends InputError {}

/** Throws where a user's chart lacks what ours has, or where the extension would undo a part of it. */
function requireExtensible(
  theirs: AnyStateMachine,
  ours: AnyStateMachine,
  extend: (chart: AnyStateMachine) => AnyStateMachine,
): void {
  const missing = Object.keys(ours.root.states).find((state) => !(state in theirs.root.states));
  if (missing) throw new InputError(`It has no state ${missing} at its top level.`);
  const extended = extend(ours);
  const taken = Object.keys(extended.root.states).find(
    (state) => !(state in ours.root.states) && state in theirs.root.states,
  );
  if (taken) throw new InputError(`Its state ${taken} would be replaced.`);
  for (const kind of ['guards', 'actions'] as const) {
    const [before, own] = [ours.implementations[kind], theirs.implementations[kind]];
    for (const [name, implementation] of Object.entries(extended.implementations[kind])) {
      if (!(name in own) && name in before && name !== OWN_MEMORY) throw new InputError(`It has no ${name}.`);
      const replaced = implementation !== before[name];
      if (replaced && sourceOf(own[name]) !== sourceOf(before[name]))
        throw new InputError(`Its ${name} would be replaced.`);
    }
  }
}

/** Each unit has its own closures, so only their text can be compared. An `assign` keeps its functions in `assignment`. */
function sourceOf(implementation: unknown): string {
  const { assignment = {} } = (implementation ?? {}) as { assignment?: object };
  return [implementation, assignment, ...Object.values(assignment)].join();
}

/** The chart that a unit runs: the named one, with the extensions that the settings ask for. */
export function chartFor<Name extends AnyMachineName>(
  machines: AllMachines,
  name: Name,
  ports: Parameters<AllMachines[Name]>[0],
  settings: Settings,
): AnyStateMachine {
  const build = (from: AllMachines, own: AnyMachineName, extended?: AnyStateMachine): AnyStateMachine =>
    extended ? (from[own] as Factory)(ports, extended) : (from[own] as Factory)(ports);
  let chart = build(machines, name);
  const applied: AnyMachineName[] = [];
  for (const { name: extension, applies, setting } of EXTENSIONS[name] ?? []) {
    if (!applies(settings)) continue;
    if (setting && !isBuiltIn(chart) && machines[extension] === ALL_MACHINES[extension]) {
      const ours = applied.reduce((base, earlier) => build(ALL_MACHINES, earlier, base), build(ALL_MACHINES, name));
      try {
        requireExtensible(chart, ours, (base) => build(ALL_MACHINES, extension, base));
      } catch (cause) {
        const needs = `${setting}=${settings[setting]} extends your ${name} by our ${extension}, and cannot`;
        throw new NotExtensible(`${needs}. ${messageOf(cause)} Give your own ${extension} too.`, { cause });
      }
    }
    chart = build(machines, extension, chart);
    applied.push(extension);
  }
  return chart;
}
