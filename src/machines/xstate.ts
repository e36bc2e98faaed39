// What a user's module is given for `xstate`: the copy that lockloom runs on.
import * as xstate from 'xstate';

export * from 'xstate';
export { evaluateGuard } from 'xstate/guards';

/** Counts the actions and guards made. One made while a chart runs has no effect, so the engines warn if this grows. */
export const partsMade = { count: 0 };

function counted<Maker extends (...args: never[]) => unknown>(make: Maker): Maker {
  return ((...args) => {
    partsMade.count++;
    return make(...args);
  }) as Maker;
}

/** `enqueueActions` may make actions and guards, as long as it gives them to `enqueue` or `check`. */
const watchedEnqueueActions: typeof xstate.enqueueActions = (collect) => {
  const watched: typeof collect = (args, params) => {
    const { count } = partsMade;
    const taking = <Take extends object>(take: Take): Take =>
      new Proxy(take, {
        apply(target, _, given: unknown[]): unknown {
          if (typeof given[0] === 'function') partsMade.count = count;
          return Reflect.apply(target as () => unknown, undefined, given);
        },
      });
    collect({ ...args, enqueue: taking(args.enqueue), check: taking(args.check) }, params);
  };
  // The search for unused names reads the function's text.
  return xstate.enqueueActions(Object.assign(watched, { toString: () => String(collect) }));
};

export const and = counted(xstate.and);
export const not = counted(xstate.not);
export const or = counted(xstate.or);
export const stateIn = counted(xstate.stateIn);
export const assign = counted(xstate.assign);
export const cancel = counted(xstate.cancel);
export const enqueueActions = counted(watchedEnqueueActions);
export const raise = counted(xstate.raise);
export const sendParent = counted(xstate.sendParent);
export const sendTo = counted(xstate.sendTo);
