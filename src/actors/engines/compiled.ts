import type { AnyStateMachine } from 'xstate';
import type { Engine } from './engine.js';
import { transitionTable } from './transition-table.js';
import { type ActorFactory, unroll } from './unroll.js';

const factories = new WeakMap<AnyStateMachine, ActorFactory>();

/** Runs a machine's own guards and actions from a flat table, and updates its registers in place. */
export const compiledEngine: Engine = (machine, { input, resume, onTransition }) => {
  let factory = factories.get(machine);
  if (!factory) {
    factory = unroll(transitionTable(machine));
    factories.set(machine, factory);
  }
  const { context } = machine.config;
  const registers = resume?.registers ?? (typeof context === 'function' ? context({ input }) : context);
  return factory({ ...registers }, resume?.state, onTransition);
};
