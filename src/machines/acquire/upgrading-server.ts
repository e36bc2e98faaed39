import type { AnyStateMachine } from 'xstate';
import { createResponse, type Request } from '../../protocol/messages.js';
import { compatible } from '../../protocol/modes.js';
import { policyOf } from '../../protocol/policy.js';
import type { ServerPorts } from '../baseline/server.js';
import { extend } from '../extend.js';

type Args = { context: { request: Request } };

/** A server that also takes upgrades. It knows its owners, so an upgrade has to suit only the modes of the others. */
export function upgradingServerMachine(ports: ServerPorts, server: AnyStateMachine): AnyStateMachine {
  const { table, timers, note } = ports;
  const policy = policyOf(ports);
  const fits = (get: Request): boolean => compatible(get.mode, table.modeOfOthers(get));

  return extend(server, {
    id: 'upgradingServer',
    guards: {
      isGrantableUpgrade: ({ context: { request } }: Args) => request.upgrade === true && fits(request),
      isUpgradeThatMayWait: ({ context: { request } }: Args) => {
        const { owners, waiters } = table.at(request.place);
        const others = [...owners, ...waiters].filter(({ agent }) => agent !== request.agent);
        return request.upgrade === true && policy.mayWait(request.age, Math.min(...others.map(({ age }) => age)));
      },
      canGrantWaiter: ({ context }: Args) => {
        const { waiters } = table.at(context.request.place);
        return waiters.length > 0 && fits(waiters[0]);
      },
    },
    actions: {
      addFirstWaiter: ({ context: { request } }: Args) => {
        table.addWaiter(request, 0);
        timers.start(request);
        note(createResponse('waiting', request, false));
      },
    },
    // An upgrade that may not wait is denied by the server's own last choice.
    first: {
      readLockTable: {
        tick: [
          { guard: 'isGrantableUpgrade', target: 'respond', actions: ['addOwner', 'answerGranted', 'noteAnswer'] },
          { guard: 'isUpgradeThatMayWait', target: 'waitMessage', actions: 'addFirstWaiter' },
        ],
      },
    },
  });
}
