// What a user's module is given for `xstate`: the copy that lockloom runs on.
import * as xstate from 'xstate';

export * from 'xstate';

/** How many actions have been made. One that is made inside a plain action is never carried out, so the engines look. */
export const actionsMade = { count: 0 };

function counted<Maker extends (...args: never[]) => unknown>(make: Maker): Maker {
  return ((...args) => {
    actionsMade.count++;
    return make(...args);
  }) as Maker;
}

export const assign = counted(xstate.assign);
export const cancel = counted(xstate.cancel);
export const enqueueActions = counted(xstate.enqueueActions);
export const raise = counted(xstate.raise);
export const sendParent = counted(xstate.sendParent);
export const sendTo = counted(xstate.sendTo);
