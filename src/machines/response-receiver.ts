import { assign, setup } from 'xstate';
import type { AgentCounters } from '../memory/csr.js';
import { createResponse, NO_LOCK, type Response } from '../protocol/messages.js';
import { OWN_MEMORY } from './chart.js';
import type { Input, StagePorts, Tick } from './ports.js';

export interface ResponseReceiverPorts extends StagePorts {
  readonly input: Input;
  readonly counters: AgentCounters;
}

/** Takes every response, in whatever order they come, and updates the counters and flags of its slot. */
export function responseReceiverMachine(ports: ResponseReceiverPorts) {
  const { clock, timing, slots, signals, input, counters } = ports;

  return setup({
    types: { context: {} as { response: Response }, events: {} as Response | Tick },
    guards: {
      isGranted: ({ event }) => (event as Response).kind === 'granted',
      isReleased: ({ event }) => (event as Response).kind === 'released',
      isWaiting: ({ event }) => (event as Response).kind === 'waiting',
      transactionAborted: ({ context }) => slots[context.response.slot].abortCause !== null,
      isLastGrant: ({ context }) => {
        const { grants, lockCount } = slots[context.response.slot];
        return grants + 1 === lockCount;
      },
      isLastRelease: ({ context }) => {
        const { releases, getsSent } = slots[context.response.slot];
        return releases + 1 === getsSent;
      },
      // No other stage reads the counts, and the slot cannot move on while a Released is missing.
      [OWN_MEMORY]: ({ context, event }) => {
        const { kind, slot } = event.type === 'tick' ? context.response : event;
        return slots[slot].awaitsAnotherAfter(kind);
      },
    },
    actions: {
      acceptResponse: () => input.accept(),
      latchResponse: assign({ response: ({ event }) => event as Response }),
      parse: () => clock.work(timing.receiveCycles),
      countGrant: ({ context: { response } }) => {
        counters.responses.granted++;
        if (slots[response.slot].countGrant(response.index)) counters.outOfOrder++;
      },
      countRelease: ({ context }) => {
        counters.responses.released++;
        slots[context.response.slot].releases++;
      },
      countWait: () => {
        counters.responses.waiting++;
      },
      countDenial: () => {
        counters.responses.aborted++;
      },
      signalAllGranted: ({ context }) => signals.raise(context.response.slot, 'allGranted'),
      signalDenied: ({ context }) => signals.raise(context.response.slot, 'denied'),
      signalAllReleased: ({ context }) => signals.raise(context.response.slot, 'allReleased'),
    },
  }).createMachine({
    id: 'responseReceiver',
    context: { response: createResponse('granted', NO_LOCK, false) },
    initial: 'waitResponse',
    states: {
      waitResponse: {
        tags: OWN_MEMORY,
        entry: 'acceptResponse',
        on: {
          response: [
            { guard: 'isGranted', target: 'parseGranted', actions: 'latchResponse' },
            { guard: 'isReleased', target: 'parseReleased', actions: 'latchResponse' },
            { guard: 'isWaiting', target: 'parseWaiting', actions: 'latchResponse' },
            { target: 'parseAborted', actions: 'latchResponse' },
          ],
        },
      },
      parseGranted: {
        tags: OWN_MEMORY,
        entry: 'parse',
        on: {
          tick: [
            // This grant was sent before the abort took effect. Its Released comes later, so the slot is not yet reused.
            { guard: 'transactionAborted', target: 'waitResponse', actions: 'countGrant' },
            { guard: 'isLastGrant', target: 'waitResponse', actions: ['countGrant', 'signalAllGranted'] },
            { target: 'waitResponse', actions: 'countGrant' },
          ],
        },
      },
      parseReleased: {
        tags: OWN_MEMORY,
        entry: 'parse',
        on: {
          tick: [
            { guard: 'isLastRelease', target: 'waitResponse', actions: ['countRelease', 'signalAllReleased'] },
            { target: 'waitResponse', actions: 'countRelease' },
          ],
        },
      },
      parseWaiting: {
        entry: 'parse',
        on: { tick: { target: 'waitResponse', actions: 'countWait' } },
      },
      parseAborted: {
        entry: 'parse',
        on: {
          tick: [
            { guard: 'transactionAborted', target: 'waitResponse', actions: 'countDenial' },
            { target: 'waitResponse', actions: ['countDenial', 'signalDenied'] },
          ],
        },
      },
    },
  });
}
