import type { SlotSignal } from '../../machines/ports.js';
import { agentName, islandOf, lockAgentAt, nodePrefix } from '../../protocol/actor-names.js';
import { nodeOf } from '../../protocol/address.js';
import { homeOf } from '../../protocol/design-name.js';
import type { Stage } from '../../protocol/life-cycle.js';
import { isCommitRequest, isVote, type Message } from '../../protocol/messages.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';

/** The stage that raises each signal. The timers, like the clocks, are no actors. */
const RAISED_BY: Record<Exclude<SlotSignal, 'timerExpired'>, Stage | 'coordinator'> = {
  coordinatorStarted: 'coordinator',
  coordinatorEnded: 'coordinator',
  allVoted: 'responseReceiver',
  votedNo: 'responseReceiver',
  claimed: 'taskLoader',
  loaded: 'taskLoader',
  getsStarted: 'getSender',
  getsEnded: 'getSender',
  allGranted: 'responseReceiver',
  denied: 'responseReceiver',
  allReleased: 'responseReceiver',
  commitStarted: 'commitController',
  commitEnded: 'commitController',
  releasesStarted: 'releaseSender',
  releasesEnded: 'releaseSender',
};

/** The actors that a message passes before it gets to the one that it is for. */
function wayOf(settings: Settings, message: Message): string[] {
  const [home, owner] = [homeOf(settings, message.agent), nodeOf(message.place)];
  const net = (node: number, unit: string): string => `${nodePrefix(settings, node)}net.${unit}`;
  const across = (from: number, to: number): string[] => [net(from, 'packetSender'), net(to, 'packetReceiver')];
  const { hasCoordinator, stages, holderName } = platformOf(settings);
  const remoteAgent = hasCoordinator ? [net(owner, 'remoteAgent')] : [];
  if (message.type === 'response') {
    const first = isVote(message) && hasCoordinator ? [] : [lockAgentAt(settings, message.place)];
    return home === owner ? first : [...first, ...remoteAgent, ...across(owner, home)];
  }
  const stage = isCommitRequest(message) ? 'coordinator' : message.kind === 'get' ? 'getSender' : 'releaseSender';
  const first = `${agentName(settings, message.agent)}.${stages.length > 0 ? stage : holderName(message.slot)}`;
  return home === owner ? [first] : [first, ...across(home, owner), ...remoteAgent];
}

/** Actors talk through ports, so XState knows no sender. The sequence diagram needs one for its arrows. */
export function senderOf(settings: Settings, { actor, event }: ObservedEvent<'transition'>): string | undefined {
  if (event.type === 'request' || event.type === 'response') {
    const way = wayOf(settings, event as Message);
    return way.includes(actor) ? way[way.indexOf(actor) - 1] : way.at(-1);
  }
  const stage: string | undefined = RAISED_BY[event.type as keyof typeof RAISED_BY];
  return stage && `${islandOf(actor)}.${stage}`;
}
