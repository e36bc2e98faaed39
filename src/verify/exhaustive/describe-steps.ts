import { MESSAGE_TITLES, messageLine } from '../../analysis/check/violation.js';
import { nodeOf } from '../../protocol/address.js';
import { isCommitRequest, isVote, type Message } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { Counterexample } from '../bench.js';
import type { Effect } from '../rigs/moves.js';
import { movesTo, Search } from '../search.js';
import { modeText } from '../spec/specification.js';
import type { Turn } from './agent-machines.js';
import type { AgentSide } from './agent-side.js';
import type { NumberedMessages } from './numbered-messages.js';
import { lockName, type Scenario, scenarioText, txnName } from './scenarios.js';
import type { Note, Passage, Served } from './site.js';

export interface Ending {
  readonly message: string;
  /** The local state that each agent must reach, where it matters. */
  readonly locals: readonly (number | undefined)[];
  readonly last?: { readonly agent: number; readonly turn: Turn };
}

/** The fewest turns with which an agent passes these messages and reaches the goal: those before each, then the rest. */
function turnsOf(side: AgentSide, numberedMessages: readonly number[], goal: number | undefined): Turn[][] {
  const search = new Search<{ passed: number; local: number }, Turn | undefined>(
    { passed: 0, local: side.firstLocal },
    ({ passed, local }) => `${passed} ${local}`,
  );
  const turns: Turn[][] = [[]];
  for (const visit of search.visits) {
    const { passed, local } = visit.state;
    if (passed === numberedMessages.length && (goal ?? local) === local) {
      for (const turn of movesTo(visit)) turn ? turns[turns.length - 1].push(turn) : turns.push([]);
      break;
    }
    const onward = passed < numberedMessages.length ? side.pass(local, numberedMessages[passed]) : undefined;
    if (onward !== undefined) search.reach(visit, undefined, { passed: passed + 1, local: onward });
    for (const { turn, to } of side.steps(local)) if (!turn.breach) search.reach(visit, turn, { passed, local: to });
  }
  return turns;
}

function effectText(effect: Effect): string | undefined {
  if (effect.kind === 'end')
    return effect.last ? `ends, ${effect.outcome === 'timedOut' ? 'timed out' : effect.outcome}` : 'will try again';
  if (effect.kind === 'log') return 'logs its decision';
  if (effect.kind !== 'enter') return undefined;
  return effect.state === 'committing'
    ? 'starts to commit'
    : effect.state === 'committed'
      ? 'has committed'
      : undefined;
}

/** Tells a path of the search as the messages at the Lock Agents, with what the transactions did in between. */
export function describeSteps(
  scenario: Scenario,
  numberedMessages: NumberedMessages,
  sides: readonly AgentSide[],
  services: readonly Served[],
  { locals = [], last }: Partial<Ending> = {},
): Omit<Counterexample, 'message'> {
  const isForNode = (message: Message): boolean => isVote(message) || isCommitRequest(message);
  const modeOf = (message: Message): string =>
    isForNode(message) ? '' : modeText(modeName(message.mode), message.upgrade);
  const peerOf = (message: Message): string =>
    isForNode(message) ? `node ${nodeOf(message.place)}` : lockName(scenario, message.place);
  const about = (message: Message): string =>
    `${`${MESSAGE_TITLES[message.kind]} ${modeOf(message)}`.trimEnd()} ${isVote(message) ? 'from' : 'for'} ${peerOf(message)}`;
  const unsent = services.flatMap(({ request }) => request ?? []);
  /** A request that a Lock Agent serves is told there. Any other is told where it is sent. */
  const sendText = (agent: number, request: Message, task: number): string | undefined => {
    const numbered = numberedMessages.post(request, task);
    const served = unsent.findIndex((service) => service.agent === agent && service.numbered === numbered);
    if (served < 0) return `sends ${about(request)}`;
    unsent.splice(served, 1);
    return undefined;
  };
  const turnLines = (agent: number, { move, isTimeout, effects, tasks }: Turn): string[] => {
    const line = (slot: number, text: string | undefined): string[] =>
      text ? [`${txnName(scenario, agent, tasks[slot])} ${text}`] : [];
    return [
      ...(move.kind === 'timer' && isTimeout ? line(move.slot, 'times out') : []),
      ...(move.kind === 'receive' ? line(move.response.slot, `takes ${about(move.response)}`) : []),
      ...effects.flatMap((effect) =>
        line(
          effect.slot,
          effect.kind === 'send' ? sendText(agent, effect.request, tasks[effect.slot]) : effectText(effect),
        ),
      ),
    ];
  };
  const passages = services.map(({ request, responses }) => (request ? [request, ...responses] : responses));
  const turns = sides.map((side, agent) => {
    const own = passages.flat().filter((passage) => passage.agent === agent);
    return turnsOf(
      side,
      own.map(({ numbered }) => numbered),
      locals[agent],
    );
  });
  const nextTurns = (agent: number): string[] =>
    (turns[agent]?.shift() ?? []).flatMap((turn) => turnLines(agent, turn));
  const numberedLine = ({ agent, numbered }: Passage): string => {
    const { message, task } = numberedMessages.all[numbered];
    return messageLine(txnName(scenario, agent, task), message.kind, modeOf(message), peerOf(message)).trimEnd();
  };
  const noteLine = ({ text, agent, task, place }: Note): string =>
    `node ${nodeOf(place)} ${text} ${lockName(scenario, place)} for ${txnName(scenario, agent, task)}`;
  const steps = [
    ...services.flatMap(({ request, notes = [], responses }, n) => [
      ...passages[n].flatMap(({ agent }) => nextTurns(agent)),
      ...(request ? [numberedLine(request)] : []),
      ...notes.map(noteLine),
      ...responses.map(numberedLine),
    ]),
    ...sides.flatMap((_, agent) => nextTurns(agent)),
    ...(last ? turnLines(last.agent, last.turn) : []),
  ];
  return { setting: scenarioText(scenario), steps };
}
