import { type AnyStateMachine, assign } from 'xstate';
import type { AnyResponse } from '../../protocol/messages.js';
import type { ClientPorts } from '../baseline/client.js';
import { extend } from '../extend.js';

/** A client that thinks between requests and can upgrade. It sends no Get for a request that its locks already cover. */
export function interactiveClientMachine(ports: ClientPorts, client: AnyStateMachine): AnyStateMachine {
  const { idle, thinkCycles = 0, output, txn, tally } = ports;

  return extend(client, {
    id: 'interactiveClient',
    guards: {
      isGrantBeforeLastStep: ({ event }: { event: AnyResponse }) => event.kind === 'granted' && txn.stepsLeft() > 0,
      isLastLock: () => true,
      needsGet: () => txn.nextStep().kind !== 'covered',
      isLastStep: () => txn.stepsLeft() === 1,
    },
    actions: {
      think: () => {
        tally.enter('thinking');
        idle(thinkCycles);
      },
      enterAsking: () => tally.enter('awaitingGrants'),
      latchStep: assign({ index: () => txn.nextStep().index }),
      skipStep: () => txn.noteStep(txn.nextStep()),
      sendGet: () => {
        const step = txn.nextStep();
        txn.noteStep(step);
        output.send(txn.getFor(step));
      },
    },
    first: { awaitGrant: { response: { guard: 'isGrantBeforeLastStep', target: 'think' } } },
    states: {
      think: {
        entry: 'think',
        on: {
          tick: [
            { guard: 'needsGet', target: 'sendGet', actions: ['latchStep', 'enterAsking'] },
            { guard: 'isLastStep', target: 'accessData', actions: 'skipStep' },
            { target: 'think', reenter: true, actions: 'skipStep' },
          ],
        },
      },
    },
  });
}
