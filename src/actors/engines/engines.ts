import { compiledEngine } from './compiled.js';
import type { Engine, EngineName } from './engine.js';
import { xstateEngine } from './xstate.js';

export const ENGINES: Record<EngineName, Engine> = { xstate: xstateEngine, compiled: compiledEngine };
