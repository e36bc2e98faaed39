import type { RemoteAgentRegisters } from '../../machines/network/remote-agent.js';
import { createVote } from '../../protocol/messages.js';
import { type Fault, providing, rewiring } from './fault.js';

type Args = { context: RemoteAgentRegisters };

export const NETWORK_FAULTS: readonly Fault[] = [
  {
    name: 'release-passes-write',
    what: 'a Remote Agent passes a Release on while the write under it is in flight',
    tryFirst: 'exhaustive',
    machines: providing('remoteAgent', () => ({ actions: { noteWrite: () => {} } })),
  },
  {
    name: 'release-data-dropped',
    what: 'a Remote Agent does not write the data that comes with a Release',
    tryFirst: 'random',
    machines: providing('remoteAgent', () => ({ guards: { carriesData: () => false } })),
  },
  {
    name: 'grant-before-data',
    what: 'a remote grant leaves before its data is read',
    tryFirst: 'paths',
    machines: rewiring('remoteAgent', ({ toNetwork }) => ({
      toNetwork: { send: (message, notBefore) => toNetwork.send(message, message.kind === 'granted' ? 0 : notBefore) },
    })),
  },
  {
    name: 'vote-before-log',
    what: 'a participant votes yes before its log is written',
    tryFirst: 'exhaustive',
    machines: providing('remoteAgent', ({ toNetwork }) => ({
      actions: { voteYes: ({ context }: Args) => toNetwork.send(createVote('yes', context.message), 0) },
    })),
  },
  {
    name: 'abort-keeps-prepared',
    what: 'an Abort does not free its prepare slot',
    tryFirst: 'paths',
    machines: providing('remoteAgent', ({ prepared }) => ({
      actions: {
        dropPrepared: ({ context: { message } }: Args) => message.kind === 'commit' && prepared.drop(message),
      },
    })),
  },
  {
    name: 'no-counts-as-yes',
    what: 'a no vote counts as a yes',
    tryFirst: 'exhaustive',
    machines: providing('twoPhaseReceiver', () => ({ guards: { isNo: () => false } })),
  },
  {
    name: 'first-vote-decides',
    what: 'the first yes after the last Prepare decides to commit',
    tryFirst: 'exhaustive',
    machines: providing('twoPhaseReceiver', () => ({ guards: { isLastVote: () => true } })),
  },
  {
    name: 'early-vote-lost',
    what: 'a last vote that comes while the Prepares are being sent is overlooked',
    tryFirst: 'exhaustive',
    machines: providing('twoPhaseSlot', () => ({ guards: { allVoted: () => false } })),
  },
  {
    name: 'one-participant-informed',
    what: 'only the first participant is sent the decision',
    tryFirst: 'paths',
    machines: providing('coordinator', () => ({ guards: { hasUninformed: () => false } })),
  },
  {
    name: 'batch-timer-restarts',
    what: "each message starts its batch's timer again",
    tryFirst: 'paths',
    machines: providing('packetSender', () => ({ guards: { opensBatch: () => true } })),
  },
  {
    name: 'credits-never-return',
    what: 'a Packet Receiver keeps the credits of what it has passed on',
    tryFirst: 'random',
    machines: providing('packetReceiver', () => ({ actions: { returnCredits: () => {} } })),
  },
];
