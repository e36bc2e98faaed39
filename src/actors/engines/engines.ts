import { isBuiltIn } from '../../machines/built-in.js';
import { compiledEngine } from './compiled.js';
import type { Engine, EngineName } from './engine.js';
import { UserActor } from './user-actor.js';
import { XStateActor } from './xstate.js';

function engineOf(name: EngineName, ofOurs: Engine): Engine {
  return (machine, options) => {
    if (isBuiltIn(machine)) return ofOurs(machine, options);
    const { resume } = options;
    return (resume instanceof UserActor && resume.goOn(options)) || new UserActor(name, machine, options);
  };
}

export const ENGINES: Record<EngineName, Engine> = {
  xstate: engineOf('xstate', (machine, options) => new XStateActor(machine, options).start()),
  compiled: engineOf('compiled', compiledEngine),
};
