import { interactiveClientMachine } from './acquire/interactive-client.js';
import { stepwiseReceiverMachine } from './acquire/stepwise-receiver.js';
import { stepwiseSenderMachine } from './acquire/stepwise-sender.js';
import { stepwiseSlotMachine } from './acquire/stepwise-slot.js';
import { upgradingLockAgentMachine } from './acquire/upgrading-lock-agent.js';
import { upgradingServerMachine } from './acquire/upgrading-server.js';
import { clientMachine } from './baseline/client.js';
import { serverMachine } from './baseline/server.js';
import { builtIn, type Replaceable } from './built-in.js';
import { commitControllerMachine } from './commit-controller.js';
import { getSenderMachine } from './get-sender.js';
import { lockAgentMachine } from './lock-agent.js';
import { coordinatorMachine } from './network/coordinator.js';
import { packetReceiverMachine } from './network/packet-receiver.js';
import { packetSenderMachine } from './network/packet-sender.js';
import { remoteAgentMachine } from './network/remote-agent.js';
import { twoPhaseReceiverMachine } from './network/two-phase-receiver.js';
import { twoPhaseSlotMachine } from './network/two-phase-slot.js';
import { releaseSenderMachine } from './release-sender.js';
import { responseReceiverMachine } from './response-receiver.js';
import { slotMachine } from './slot.js';
import { taskLoaderMachine } from './task-loader.js';
import { woundReceiverMachine } from './wounds/wound-receiver.js';
import { woundableClientMachine } from './wounds/woundable-client.js';
import { woundingLockAgentMachine } from './wounds/wounding-lock-agent.js';
import { woundingServerMachine } from './wounds/wounding-server.js';

/** Every statechart of the paper's accelerator, as a function of the ports that it is wired to. */
const ONE_NODE = builtIn({
  lockAgent: lockAgentMachine,
  taskLoader: taskLoaderMachine,
  getSender: getSenderMachine,
  responseReceiver: responseReceiverMachine,
  commitController: commitControllerMachine,
  releaseSender: releaseSenderMachine,
  slot: slotMachine,
});

/** The statecharts that only several nodes have. The last two extend the slot and the receiver that are in use. */
const NETWORK = builtIn({
  packetSender: packetSenderMachine,
  packetReceiver: packetReceiverMachine,
  remoteAgent: remoteAgentMachine,
  coordinator: coordinatorMachine,
  twoPhaseSlot: twoPhaseSlotMachine,
  twoPhaseReceiver: twoPhaseReceiverMachine,
});

/** The statecharts of `platform=cpu`. It shares only the Packet Sender and Receiver with the accelerator. */
const BASELINE = builtIn({ client: clientMachine, server: serverMachine });

/** Each extends a chart that is in use, under the settings that `extensions.ts` gives. */
const LOCKING = builtIn({
  stepwiseSender: stepwiseSenderMachine,
  stepwiseReceiver: stepwiseReceiverMachine,
  stepwiseSlot: stepwiseSlotMachine,
  upgradingLockAgent: upgradingLockAgentMachine,
  woundingLockAgent: woundingLockAgentMachine,
  woundReceiver: woundReceiverMachine,
  interactiveClient: interactiveClientMachine,
  upgradingServer: upgradingServerMachine,
  woundableClient: woundableClientMachine,
  woundingServer: woundingServerMachine,
});

/** Each has the type that XState infers for it, which holds the names of its guards, actions and states. */
export const TYPED_MACHINES = { ...ONE_NODE, ...NETWORK, ...BASELINE, ...LOCKING };

export const MACHINES: Replaceable<typeof ONE_NODE> = ONE_NODE;
export const NETWORK_MACHINES: Replaceable<typeof NETWORK> = NETWORK;
export const ALL_MACHINES: Replaceable<typeof TYPED_MACHINES> = TYPED_MACHINES;
export type AllMachines = typeof ALL_MACHINES;
export type AnyMachineName = keyof AllMachines;

/** The paper's set, or one in which a test has swapped some, for example through `machine.provide`. */
export type Machines = typeof MACHINES;
