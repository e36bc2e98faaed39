// A user's module, written against `lockloom/machines` of 0.2.0. Do not bring it up to date: it must run as it is.
import * as M from 'lockloom/machines';

const slower = (clock: M.Clock): M.Clock => ({ work: (cycles) => clock.work(cycles + 2) });

/** It grants a reader that waits behind a writer, where the paper's Lock Agent stops at the writer. */
function lockAgent(ports: M.LockAgentPorts) {
  const { table, waiters, policy } = ports;
  return M.extend(M.machines.lockAgent(ports), {
    registers: { passed: 0 },
    guards: {
      mayPass: ({ context }) => policy.passesWaiters && context.popping && table.hasWaiters(context.entry),
      fits: ({ context }) => M.compatible(waiters.waiter(context.cursor).mode, table.mode(context.entry)),
      atEnd: ({ context }) => context.cursor === M.NO_WAITER,
    },
    actions: {
      readTable: ({ context }) => ports.clock.work(ports.tableCycles + (context.passed % 2)),
      countPass: M.assign({ passed: ({ context }) => context.passed + 1 }),
    },
    first: {
      respond: {
        tick: {
          guard: M.and(['mayPass', M.not('canPopWaiter'), M.not('outputFull')]),
          target: 'scan',
          actions: ['sendResponse', 'startAtHead', 'countPass'],
        },
      },
    },
    states: {
      scan: {
        after: {
          1: [
            { guard: 'atEnd', target: 'waitRequest' },
            { guard: 'fits', target: 'deleteWaiter', actions: ['latchWaiter', 'addOwner', 'answerGranted'] },
            { target: 'scan', reenter: true, actions: 'nextWaiter' },
          ],
        },
      },
    },
  });
}

export default M.defineMachines({
  lockAgent,
  slot: (ports: M.SlotPorts) => M.machines.slot({ ...ports, timeoutCycles: 3000 }),
  releaseSender: (ports: M.SenderPorts) => M.machines.releaseSender({ ...ports, clock: slower(ports.clock) }),
  packetSender: (ports: M.PacketSenderPorts) =>
    M.extend(M.machines.packetSender(ports), {
      guards: { fillsBatch: ({ context }) => ports.batches.size(context.batch) >= 1 },
    }),
  packetReceiver: (ports: M.PacketReceiverPorts) => M.machines.packetReceiver({ ...ports, clock: slower(ports.clock) }),
  remoteAgent: (ports: M.RemoteAgentPorts) =>
    M.machines.remoteAgent({ ...ports, timing: { ...ports.timing, accessCycles: 20 } }),
  coordinator: (ports: M.CoordinatorPorts) => M.machines.coordinator({ ...ports, clock: slower(ports.clock) }),
  twoPhaseSlot: (ports, slot) => M.extend(M.machines.twoPhaseSlot(ports, slot), {}),
  client: (ports: M.ClientPorts) => M.machines.client({ ...ports, clock: slower(ports.clock) }),
  server: (ports: M.ServerPorts) =>
    M.machines.server({ ...ports, policy: ports.policy === 'wait' ? 'no-wait' : ports.policy }),
});
