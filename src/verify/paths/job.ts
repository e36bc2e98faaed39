import type { EventObject } from 'xstate';
import type { EngineName } from '../../actors/engines/engine.js';
import type { AnyMachineName } from '../../machines/machines.js';
import type { Bench, Counterexample } from '../bench.js';
import type { Expected, Specification } from '../spec/specification.js';
import { difference } from './difference.js';
import { Suite } from './suite.js';

/** One specification, and the real machines that are driven along its paths. */
export interface Job {
  readonly drives: readonly AnyMachineName[];
  readonly suite: Pick<Suite<never, never>, 'size'>;
  /** XState is some ten times slower, so of many like specifications it takes the first only. */
  readonly onXState: boolean;
  walk(bench: Bench, engine: EngineName): Promise<Counterexample | undefined>;
}

/** A real machine that takes the events of its specification, and says in the same words what came of each. */
export interface Rig<Event> {
  reset(): void;
  take(event: Event): Expected;
}

interface Parts<Event extends EventObject, Context> {
  readonly name: string;
  readonly onXState?: boolean;
  spec(): Specification<Event, Context>;
  text(event: Event): string;
  rig(bench: Bench, engine: EngineName): Rig<Event>;
}

export function jobOf<Event extends EventObject, Context extends { readonly expected: Expected }>(
  drives: Job['drives'],
  { name, onXState = true, spec, text, rig: build }: Parts<Event, Context>,
): Job {
  const suite = new Suite(name, spec, ({ event, expected }, passed) => [
    text(event),
    ...(passed ? expected.outputs : []),
  ]);
  const walk: Job['walk'] = (bench, engine) => {
    const rig = build(bench, engine);
    return suite.check(() => {
      rig.reset();
      return ({ event, expected }) => difference(expected, rig.take(event));
    });
  };
  return { drives, suite, onXState, walk };
}
