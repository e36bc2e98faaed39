import type { AnyStateMachine } from 'xstate';
import { ALL_MACHINES, type AllMachines, type AnyMachineName } from '../../machines/machines.js';
import type { CheckName } from '../bench.js';
import type { PortsOf } from '../rigs/harness.js';

/** A mistake that someone who builds the hardware could make. The real machines know nothing of it. */
export interface Fault {
  readonly name: string;
  readonly what: string;
  /** The check that is tried first. The others follow if it finds nothing. */
  readonly tryFirst: CheckName;
  readonly machines: Partial<AllMachines>;
}

type Implementations = Parameters<AnyStateMachine['provide']>[0];

/** The two-phase slot and receiver take the machine that they extend. */
export function realMachine<Name extends AnyMachineName>(
  name: Name,
  ports: PortsOf<Name>,
  extended?: AnyStateMachine,
): AnyStateMachine {
  return (ALL_MACHINES[name] as (ports: PortsOf<Name>, extended?: AnyStateMachine) => AnyStateMachine)(ports, extended);
}

/** The real statechart with some of its guards or actions replaced. */
export function providing<Name extends AnyMachineName>(
  name: Name,
  replace: (ports: PortsOf<Name>) => Implementations,
): Partial<AllMachines> {
  return {
    [name]: (ports: PortsOf<Name>, extended?: AnyStateMachine) =>
      realMachine(name, ports, extended).provide(replace(ports)),
  };
}

/** The real statechart wired to some other ports. */
export function rewiring<Name extends AnyMachineName>(
  name: Name,
  replace: (ports: PortsOf<Name>) => Partial<PortsOf<Name>>,
): Partial<AllMachines> {
  return {
    [name]: (ports: PortsOf<Name>, extended?: AnyStateMachine) =>
      realMachine(name, { ...ports, ...replace(ports) }, extended),
  };
}
