import type { AnyStateMachine } from 'xstate';
import { remembered } from '../../protocol/collections.js';
import { type MachineActor, NO_TIMERS, type SpawnOptions } from './engine.js';
import { type CompiledOverseer, runTimeOf } from './run-time.js';
import { transitionTable } from './transition-table.js';
import { type CompiledChart, unroll } from './unroll.js';

const charts = new WeakMap<AnyStateMachine, CompiledChart>();

export const compiled = (machine: AnyStateMachine): CompiledChart =>
  remembered(charts, machine, () => unroll(transitionTable(machine), runTimeOf(machine)));

/** Runs a machine's own guards and actions from a flat table. It must have no `xstateOnlyFeature`. */
export function compiledEngine(machine: AnyStateMachine, options: SpawnOptions, user?: CompiledOverseer): MachineActor {
  const { input, resume, timers = NO_TIMERS } = options;
  const { context } = machine.config;
  const ours = (): object => (typeof context === 'function' ? context({ input }) : context);
  const registers = resume?.registers ?? user?.firstRegisters({ input, self: user.self, spawn: user.spawn }) ?? ours();
  return compiled(machine).spawn(registers, resume?.state, options, timers, user);
}
