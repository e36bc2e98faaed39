import type { EngineName } from '../../actors/engines/engine.js';
import { ServerTable } from '../../memory/server-table.js';
import { entryOf, placeAt } from '../../protocol/address.js';
import {
  type AnyResponse,
  createCommitRequest,
  createRequest,
  isVote,
  NO_LOCK,
  type Request,
} from '../../protocol/messages.js';
import { Mode, modeName } from '../../protocol/modes.js';
import type { Bench } from '../bench.js';
import { Server } from '../rigs/server.js';
import type { Expected } from '../spec/specification.js';
import type { ServerEvent } from './server-spec.js';
import { type Answer, cyclesToSend, type Locking, REMOTE_CLIENT, SAID, TIMING } from './terms.js';

export interface ServerStep extends Expected {
  readonly answers: readonly { readonly answer: Answer; readonly client: number }[];
}

const COMMIT_KINDS = { Prepare: 'prepare', Commit: 'commit', Abort: 'abort' } as const;

function answerOf(message: AnyResponse): Answer {
  if (isVote(message)) return 'Yes';
  if (message.kind === 'aborted') return message.popped ? 'Timed out' : 'Denied';
  if (message.kind === 'wounded') return 'Wounded';
  return message.kind === 'granted' ? 'Granted' : 'Ended';
}

/** The real server on its real table, with the test in place of its clock, its timers and its clients. */
export class ServerRig {
  /** In the order in which their timers were started. */
  private timed: Request[] = [];
  private readonly table = new ServerTable();
  private readonly runner: Server<'server'>;
  private outputs: string[] = [];
  private answers: ServerStep['answers'][number][] = [];

  constructor(bench: Bench, engine: EngineName, locking: Locking) {
    const send = (message: AnyResponse): void => {
      this.answers.push({ answer: answerOf(message), client: message.agent });
      this.outputs.push(SAID.answer(answerOf(message), message.agent, this.runner.cycles));
    };
    const timers = {
      start: (get: Request): void => {
        this.timed.push(get);
        this.outputs.push(SAID.timer('started', get.agent));
      },
      stop: (get: Request): void => {
        this.timed = this.timed.filter((other) => other !== get);
        this.outputs.push(SAID.timer('stopped', get.agent));
      },
    };
    const output = { cyclesToSend: (client: number) => cyclesToSend(client === REMOTE_CLIENT), send };
    const ports = { timing: TIMING, output, table: this.table, timers, policy: locking.policy, note() {} };
    this.runner = new Server(bench, engine, 'server', 'server', (driven) => ({ ...driven, ...ports }), locking);
  }

  reset(): void {
    Object.assign(this.table, new ServerTable());
    this.runner.restore();
    this.timed = [];
  }

  take(event: ServerEvent): ServerStep {
    [this.outputs, this.answers] = [[], []];
    const lock = { ...NO_LOCK, agent: event.client };
    if (event.type === 'Get') {
      const get = { ...lock, place: placeAt(0, 0, event.entry), mode: Mode[event.mode], upgrade: event.upgrade };
      this.runner.serve(createRequest('get', get, event.client));
    } else if (event.type === 'expire') {
      const expired = { type: 'waitExpired', get: this.timed.shift() };
      this.runner.serve(expired);
    } else this.runner.serve(createCommitRequest(COMMIT_KINDS[event.type], lock, []));
    return { outputs: this.outputs, answers: this.answers, cycles: this.runner.cycles };
  }

  facts(): { firstTimed: number | undefined } {
    return { firstTimed: this.timed.at(0)?.agent };
  }

  /** All that bears on what it does next. It is empty for an empty table. */
  key(): string {
    const text = (gets: readonly Request[]): string[] =>
      gets.map(({ agent, mode }) => `${agent}${modeName(mode)}${this.table.isWounded(agent) ? '!' : ''}`);
    const entries = this.table
      .liveEntries()
      .map(({ place, mode, owners, waiters }) => `${entryOf(place)} ${mode} ${text(owners)} ${text(waiters)}`);
    return [...entries.sort(), ...text(this.timed)].join(';');
  }
}
