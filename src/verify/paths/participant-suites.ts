import type { EngineName } from '../../actors/engines/engine.js';
import { createCommitRequest, createRequest, createResponse, type Message, NO_LOCK } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { Bench } from '../bench.js';
import { HBM_COSTS, RemoteAgentRig } from '../rigs/remote-agent-rig.js';
import { FIRST_LOCK, type ParticipantEvent, participantSpec, SAID } from '../spec/participant.js';
import { NOTHING } from '../spec/specification.js';
import { type Job, jobOf, type Rig } from './job.js';

const PREPARE_SLOTS = 1;

function messageOf({ txn, kind, items }: Extract<ParticipantEvent, { type: 'take' }>): Message {
  const lock = { ...NO_LOCK, agent: txn, index: FIRST_LOCK };
  if (kind === 'get' || kind === 'release' || kind === 'abortRelease') return createRequest(kind, lock, 0, items);
  if (kind !== 'prepare' && kind !== 'commit' && kind !== 'abort') return createResponse(kind, lock, false);
  return createCommitRequest(
    kind,
    lock,
    times(items, (n) => FIRST_LOCK + n),
  );
}

function participantRig(bench: Bench, engine: EngineName): Rig<ParticipantEvent> {
  const rig = new RemoteAgentRig(bench, engine, PREPARE_SLOTS);
  const atRest = rig.save();
  return {
    reset: () => rig.restore(atRest),
    take(event) {
      if (event.type === 'accessDone') {
        rig.finishAccess();
        return NOTHING;
      }
      const { accesses, outputs: sent, cycles } = rig.take(messageOf(event));
      const outputs = [
        ...accesses.map(({ purpose, agent, index }) => SAID.access(purpose, agent, index)),
        ...sent.map(({ message: { kind, agent, items = 0 }, to, awaits }) =>
          SAID.output(SAID.message(kind, agent, items), to, awaits),
        ),
      ];
      return { outputs, cycles, remembers: SAID.tables(rig.remembered()) };
    },
  };
}

/** One transaction that does all it can, and two that compete for one prepare slot and share the HBM channel. */
export const PARTICIPANT_JOBS: readonly Job[] = [
  { txns: 1, items: [0, 1, 2], contended: true },
  { txns: 2, items: [1], contended: false },
].map((size) =>
  jobOf(['remoteAgent'], {
    name: `a Remote Agent with prepareSlots=${PREPARE_SLOTS}`,
    spec: () => participantSpec({ ...size, prepareSlots: PREPARE_SLOTS, costs: HBM_COSTS }),
    text: (event) =>
      event.type === 'take' ? `it takes ${SAID.message(event.kind, event.txn, event.items)}` : 'the oldest access ends',
    rig: participantRig,
  }),
);
