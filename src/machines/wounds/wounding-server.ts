import { type AnyStateMachine, assign } from 'xstate';
import { type AnyRequest, createResponse, type Request, type Response } from '../../protocol/messages.js';
import { compatible } from '../../protocol/modes.js';
import { afterRelease, type ServerPorts } from '../baseline/server.js';
import { extend } from '../extend.js';

type Args = { context: { request: Request; answer: Response }; event: AnyRequest };

/**
 * A server whose waiters queue by age and wound younger owners. It wounds a transaction once, and takes the End of one
 * whose Get still waits.
 */
export function woundingServerMachine(ports: ServerPorts, server: AnyStateMachine): AnyStateMachine {
  const { table, timers, note } = ports;

  /** How many waiters go before this Get: none before an upgrade, else the upgrades and all that are older. */
  const rankOf = (get: Request): number =>
    get.upgrade ? 0 : table.at(get.place).waiters.filter(({ upgrade, age }) => upgrade || age < get.age).length;
  const goesFirstAndFits = (get: Request): boolean =>
    rankOf(get) === 0 && compatible(get.mode, table.modeOfOthers(get));

  /** An owner is in a waiter's way if their modes conflict, or if its own upgrade waits further ahead. */
  function ownerToWound({ place }: Request): Request | undefined {
    const { owners, waiters } = table.at(place);
    const isInTheWay = (owner: Request, waiter: Request, rank: number): boolean =>
      !compatible(waiter.mode, owner.mode) || waiters.slice(0, rank).some(({ agent }) => agent === owner.agent);
    return owners.find(
      (owner) =>
        !table.isWounded(owner.agent) &&
        waiters.some((waiter, rank) => waiter.age < owner.age && isInTheWay(owner, waiter, rank)),
    );
  }

  const wound = (...first: string[]) => ({
    guard: 'hasOwnerToWound',
    target: 'respond',
    reenter: true,
    actions: [...first, 'answerWounded', 'markWounded', 'noteAnswer'],
  });

  return extend(server, {
    id: 'woundingServer',
    guards: {
      endsWhileWaiting: ({ event }: Args) => event.kind === 'abort' && table.awaitedBy(event.agent) !== undefined,
      isGrantable: ({ context: { request } }: Args) => goesFirstAndFits(request),
      mustWait: ({ context: { request } }: Args) => !goesFirstAndFits(request),
      hasOwnerToWound: ({ context }: Args) => ownerToWound(context.request) !== undefined,
    },
    actions: {
      latchAwaited: assign({ request: ({ event }: Args) => table.awaitedBy(event.agent) as Request }),
      addWaiter: ({ context: { request } }: Args) => {
        table.addWaiter(request, rankOf(request));
        timers.start(request);
        note(createResponse('waiting', request, false));
      },
      withdrawWaiter: ({ context: { request } }: Args) => {
        timers.stop(request);
        table.removeWaiter(request);
        note(createResponse('released', request, false));
      },
      answerWounded: assign({
        answer: ({ context }: Args) => createResponse('wounded', ownerToWound(context.request) as Request, false),
      }),
      markWounded: ({ context }: Args) => table.markWounded(context.answer.agent),
    },
    first: {
      waitMessage: { request: { guard: 'endsWhileWaiting', target: 'withdrawGet', actions: 'latchAwaited' } },
      readLockTable: {
        tick: { guard: 'mustWait', target: 'readOwners', actions: 'addWaiter' },
      },
      // A wound may be due after another wound, or after an upgrade that was granted at once and blocks an older waiter.
      respond: { tick: wound('sendAnswer') },
    },
    states: {
      withdrawGet: { entry: ['withdrawWaiter', 'accessTable'], on: { tick: afterRelease<never>() } },
      readOwners: {
        entry: 'accessTable',
        on: { tick: [wound(), { target: 'waitMessage' }] },
      },
    },
  });
}
