import type { AnyStateMachine } from 'xstate';
import { type Engine, NO_TIMERS } from './engine.js';
import { xstateOnlyFeature } from './features.js';
import { runTimeOf } from './run-time.js';
import { transitionTable } from './transition-table.js';
import { type ActorFactory, unroll } from './unroll.js';
import { xstateEngine } from './xstate.js';

const factories = new WeakMap<AnyStateMachine, ActorFactory>();

/** Runs a machine's own guards and actions from a flat table. A chart with an `xstateOnlyFeature` goes to XState. */
export const compiledEngine: Engine = (machine, options) => {
  if (xstateOnlyFeature(machine)) return xstateEngine(machine, options);
  let factory = factories.get(machine);
  if (!factory) {
    factory = unroll(transitionTable(machine), runTimeOf(machine));
    factories.set(machine, factory);
  }
  const { input, resume, timers = NO_TIMERS } = options;
  const { context } = machine.config;
  const registers = resume?.registers ?? (typeof context === 'function' ? context({ input }) : context);
  return factory(registers, resume?.state, options, timers);
};
