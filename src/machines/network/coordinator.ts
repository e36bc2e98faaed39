import { assign, setup } from 'xstate';
import type { SlotState } from '../../protocol/life-cycle.js';
import type { CommitRequest } from '../../protocol/messages.js';
import type { Found, Output, SlotSearch, StagePorts, Tick } from '../ports.js';

export interface CoordinatorPorts extends StagePorts {
  readonly search: SlotSearch;
  readonly port: Output<CommitRequest>;
  stateOf(slot: number): SlotState;
  /** Writes the decision to HBM, and returns how many cycles that takes. */
  log(slot: number): number;
}

export interface CoordinatorRegisters {
  slot: number;
  /** How many participants have been sent the Prepare, or the decision. */
  sent: number;
}

/**
 * The stage that runs two-phase commit. It never waits for a vote, so other slots go on. It does wait until each
 * message has left its register, so that no Release of the transaction can get ahead of it.
 */
export function coordinatorMachine(ports: CoordinatorPorts) {
  const { clock, timing, slots, signals, search, port, stateOf, log } = ports;
  const begin = ['latchSlot', 'signalStarted'] as const;
  const finish = { target: 'contextSwitch', actions: 'signalEnded' } as const;

  return setup({
    types: { context: {} as CoordinatorRegisters, events: {} as Found | Tick },
    guards: {
      isReadyToPrepare: ({ event }) => stateOf((event as Found).slot) === 'readyToPrepare',
      hasAllVotes: ({ event }) => stateOf((event as Found).slot) === 'voted',
      transactionAborted: ({ context }) => slots[context.slot].abortCause !== null,
      hasUnprepared: ({ context }) => context.sent < slots[context.slot].participants.length,
      hasUninformed: ({ context }) => context.sent < slots[context.slot].preparesSent,
    },
    actions: {
      searchSlots: () => search.start(),
      latchSlot: assign({ slot: ({ event }) => (event as Found).slot, sent: 0 }),
      signalStarted: ({ context }) => signals.raise(context.slot, 'coordinatorStarted'),
      buildMessage: () => clock.work(timing.sendCycles),
      sendPrepare: ({ context: { slot, sent } }) => {
        port.send(slots[slot].commitRequest('prepare', sent));
        slots[slot].preparesSent++;
      },
      sendCommit: ({ context }) => port.send(slots[context.slot].commitRequest('commit', context.sent)),
      sendAbort: ({ context }) => port.send(slots[context.slot].commitRequest('abort', context.sent)),
      nextParticipant: assign({ sent: ({ context }) => context.sent + 1 }),
      awaitPort: () => port.stall(),
      logDecision: ({ context }) => clock.work(log(context.slot)),
      signalEnded: ({ context }) => signals.raise(context.slot, 'coordinatorEnded'),
    },
  }).createMachine({
    id: 'coordinator',
    context: { slot: 0, sent: 0 },
    initial: 'contextSwitch',
    states: {
      contextSwitch: {
        entry: 'searchSlots',
        on: {
          found: [
            { guard: 'isReadyToPrepare', target: 'buildPrepare', actions: begin },
            { guard: 'hasAllVotes', target: 'logDecision', actions: begin },
            { target: 'buildDecision', actions: begin },
          ],
        },
      },
      buildPrepare: {
        entry: 'buildMessage',
        on: { tick: { target: 'sendingPrepare', actions: ['sendPrepare', 'nextParticipant'] } },
      },
      sendingPrepare: {
        entry: 'awaitPort',
        on: {
          tick: [
            { guard: 'transactionAborted', ...finish },
            { guard: 'hasUnprepared', target: 'buildPrepare' },
            finish,
          ],
        },
      },
      logDecision: { entry: 'logDecision', on: { tick: finish } },
      buildDecision: {
        entry: 'buildMessage',
        on: {
          tick: [
            { guard: 'transactionAborted', target: 'sendingDecision', actions: ['sendAbort', 'nextParticipant'] },
            { target: 'sendingDecision', actions: ['sendCommit', 'nextParticipant'] },
          ],
        },
      },
      sendingDecision: {
        entry: 'awaitPort',
        on: { tick: [{ guard: 'hasUninformed', target: 'buildDecision' }, finish] },
      },
    },
  });
}
