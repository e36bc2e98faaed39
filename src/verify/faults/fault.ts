import type { AnyStateMachine } from 'xstate';
import { MACHINES, type MachineName, type Machines } from '../../machines/machines.js';
import type { CheckName } from '../bench.js';

/** A mistake that someone who builds the hardware could make. The real machines know nothing of it. */
export interface Fault {
  readonly name: string;
  readonly what: string;
  /** The check that is tried first. The others follow if it finds nothing. */
  readonly tryFirst: CheckName;
  readonly machines: Partial<Machines>;
}

type PortsOf<Name extends MachineName> = Parameters<Machines[Name]>[0];
type Implementations = Parameters<AnyStateMachine['provide']>[0];

export function realMachine<Name extends MachineName>(name: Name, ports: PortsOf<Name>): AnyStateMachine {
  return (MACHINES[name] as (ports: PortsOf<Name>) => AnyStateMachine)(ports);
}

/** The real statechart with some of its guards or actions replaced. */
export function providing<Name extends MachineName>(
  name: Name,
  replace: (ports: PortsOf<Name>) => Implementations,
): Partial<Machines> {
  return { [name]: (ports: PortsOf<Name>) => realMachine(name, ports).provide(replace(ports)) };
}

/** The real statechart wired to some other ports. */
export function rewiring<Name extends MachineName>(
  name: Name,
  replace: (ports: PortsOf<Name>) => Partial<PortsOf<Name>>,
): Partial<Machines> {
  return { [name]: (ports: PortsOf<Name>) => realMachine(name, { ...ports, ...replace(ports) }) };
}
