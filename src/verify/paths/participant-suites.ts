import type { EngineName } from '../../actors/engines/engine.js';
import { plural } from '../../analysis/format.js';
import { createCommitRequest, createRequest, createResponse, type Message, NO_LOCK } from '../../protocol/messages.js';
import { times } from '../../protocol/times.js';
import type { Bench } from '../bench.js';
import { HBM_COSTS, RemoteAgentRig } from '../rigs/remote-agent-rig.js';
import {
  FIRST_LOCK,
  type ParticipantContext,
  type ParticipantEvent,
  participantSpec,
  SAID,
} from '../spec/participant.js';
import { difference } from './difference.js';
import { type Driver, Suite } from './suite.js';

const PREPARE_SLOTS = 1;

/** One transaction that does all it can, and two that compete for one prepare slot and share the HBM channel. */
export const PARTICIPANT_SUITES = [
  { txns: 1, items: [0, 1, 2], contended: true },
  { txns: 2, items: [1], contended: false },
].map(
  (size) =>
    new Suite<ParticipantEvent, ParticipantContext>(
      `a Remote Agent with prepareSlots=${PREPARE_SLOTS}`,
      () => participantSpec({ ...size, prepareSlots: PREPARE_SLOTS, costs: HBM_COSTS }),
      ({ event, expected }, passed) => [
        event.type === 'take'
          ? `it takes ${SAID.message(event.kind, event.txn, event.items)}`
          : 'the oldest access ends',
        ...(passed ? expected.outputs : []),
      ],
    ),
);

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

const tablesText = ({ reads, prepared }: ReturnType<RemoteAgentRig['remembered']>): string =>
  `${plural(reads, 'Get')} with data and ${plural(prepared, 'prepared transaction')}`;

export function participantDriver(bench: Bench, engine: EngineName): Driver<ParticipantEvent, ParticipantContext> {
  const rig = new RemoteAgentRig(bench, engine, PREPARE_SLOTS);
  const reset = rig.save();
  return () => {
    rig.restore(reset);
    return ({ event, expected }) => {
      if (event.type === 'accessDone') {
        rig.finishAccess();
        return undefined;
      }
      const { accesses, outputs: sent, cycles } = rig.take(messageOf(event));
      const outputs = [
        ...accesses.map(({ purpose, agent, index }) => SAID.access(purpose, agent, index)),
        ...sent.map(({ message: { kind, agent, items = 0 }, to, awaits }) =>
          SAID.output(SAID.message(kind, agent, items), to, awaits),
        ),
      ];
      const [due, kept] = [expected, rig.remembered()].map(tablesText);
      return (
        difference(expected, { outputs, cycles }) ??
        (due === kept ? undefined : `Expected it to remember ${due}; it has ${kept}.`)
      );
    };
  };
}
