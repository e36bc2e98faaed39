import type { AnyMachineName } from '../../machines/machines.js';
import { entryOf, nodeOf, type Place, placeAt } from '../../protocol/address.js';
import { type Mode, type ModeName, modeName } from '../../protocol/modes.js';
import type { BaselineTiming } from '../../protocol/timing.js';
import { type Task, taskOf } from '../rigs/task.js';
import { modeText } from '../spec/specification.js';
import { assignments, extensionsOf, type LockVariant } from '../variants.js';

/** A lock of a small system. Server 0 is on the clients' node, and server 1 on another. */
export interface Lock {
  readonly mode: ModeName;
  readonly server: number;
  readonly entry: number;
  readonly upgrade?: boolean;
}

export type Locking = Omit<LockVariant, 'queueOrder'>;

export const lockingText = ({ policy, acquire }: Locking): string =>
  assignments({ policy, ...(acquire && { acquire }) }).join(' ');

/**
 * The charts that a check covers: the extensions of these charts under this way of locking, or else the charts
 * themselves.
 */
export function chartsUnder(locking: Locking, ...charts: AnyMachineName[]): AnyMachineName[] {
  const further = extensionsOf(locking, charts);
  return further.length > 0 ? further : charts;
}

/** `X a0 S b1` is X on entry 0 of server 0, and then S on entry 1 of server 1. */
export function taskIn(text: string, { acquire }: Locking): Task {
  const requests = [...text.matchAll(/(\w+) ([ab])(\d)/g)].map(([, mode, server, entry]) => ({
    mode: mode as ModeName,
    place: placeAt(0, 0, Number(entry), 'ab'.indexOf(server)),
  }));
  return taskOf(requests, acquire);
}

export const lockAt = (place: Place, mode: Mode, upgrade?: boolean): Lock => ({
  mode: modeName(mode),
  server: nodeOf(place),
  entry: entryOf(place),
  upgrade,
});

export const lockText = ({ mode, server, entry, upgrade }: Lock): string =>
  modeText(`${mode} ${'ab'[server]}${entry}`, upgrade);

/** All different, so that a cost taken from the wrong setting shows. */
export const TIMING: BaselineTiming = {
  sendCycles: 2,
  tableCycles: 5,
  signalCycles: 17,
  beginCycles: 41,
  dataCycles: 101,
  sendDelayCycles: 211,
  messageCycles: 10_000,
  timeoutCycles: 100_000,
};
export const ARRIVAL_CYCLES = 503;
export const THINK_CYCLES = 757;
export const BACKOFF_CYCLES = 1009;

export const cyclesToSend = (remote: boolean): number => TIMING.sendCycles + (remote ? TIMING.sendDelayCycles : 0);

/** For a server, the one client that is on another node. */
export const REMOTE_CLIENT = 1;

export type Answer = 'Granted' | 'Denied' | 'Timed out' | 'Wounded' | 'Yes' | 'Ended';
const QUESTIONS = ['Get', 'Prepare', 'Commit', 'Abort'] as const;
export type Question = (typeof QUESTIONS)[number];
export const isQuestion = (kind: string): kind is Question => QUESTIONS.includes(kind as Question);

/** The words in which the specifications and the rigs say what came out. */
export const SAID = {
  answer: (answer: Answer, client: number, cycle: number) => `${answer} to client ${client} in cycle ${cycle}`,
  get: (lock: Lock, cycle: number) => `Get ${lockText(lock)} in cycle ${cycle}`,
  toServer: (kind: Question, server: number, cycle: number) => `${kind} to ${'ab'[server]} in cycle ${cycle}`,
  timer: (action: 'started' | 'stopped', client: number) => `timer of client ${client} ${action}`,
  end: (outcome: string, attempt: number, last: boolean) =>
    `attempt ${attempt} ${outcome}${last ? '' : ', to be retried'}`,
  data: 'data accessed',
};
