import type { AnyStateMachine } from 'xstate';
import type { AnyResponse } from '../../protocol/messages.js';
import type { ClientPorts } from '../baseline/client.js';
import { extend } from '../extend.js';

type Args = { event: AnyResponse };

/**
 * A client that also takes wounds. It reads its inbox only while it awaits an answer, so it ends the attempt with a Get
 * under way. The answer to that Get, like any wound, arrives before that server acknowledges the End.
 */
export function woundableClientMachine({ txn }: ClientPorts, client: AnyStateMachine): AnyStateMachine {
  return extend(client, {
    id: 'woundableClient',
    guards: {
      isWound: ({ event }: Args) => event.kind === 'wounded',
      crossedEnd: ({ event }: Args) => event.kind !== 'released',
    },
    actions: {
      flagWounded: () => {
        txn.wounded = true;
      },
    },
    first: {
      awaitGrant: {
        response: {
          guard: 'isWound',
          target: 'sendEnd',
          actions: ['flagWounded', 'flagDenied', 'resetCounts', 'enterEnding'],
        },
      },
      awaitVotes: { response: { guard: 'isWound', target: 'awaitVotes', reenter: true } },
      awaitEnds: { response: { guard: 'crossedEnd', target: 'awaitEnds', reenter: true } },
    },
  });
}
