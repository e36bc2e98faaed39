import type { EventObject } from 'xstate';
import type { EngineName } from '../../actors/engines/engine.js';
import type { ClientPorts } from '../../machines/baseline/client.js';
import { ClientMemory } from '../../memory/client-memory.js';
import { type AnyRequest, createResponse, createVote, NO_LOCK } from '../../protocol/messages.js';
import type { Bench } from '../bench.js';
import { Server } from '../rigs/server.js';
import { loadInto } from '../rigs/task.js';
import type { Expected } from '../spec/specification.js';
import type { ClientEvent, Upcoming } from './client-spec.js';
import {
  ARRIVAL_CYCLES,
  BACKOFF_CYCLES,
  cyclesToSend,
  type Lock,
  type Locking,
  lockAt,
  type Question,
  SAID,
  THINK_CYCLES,
  TIMING,
  taskIn,
} from './terms.js';

export interface ClientStep extends Expected {
  readonly questions: readonly ({ readonly kind: Question } & Lock)[];
}

const QUESTIONS: Partial<Record<AnyRequest['kind'], Question>> = {
  prepare: 'Prepare',
  commit: 'Commit',
  abort: 'Abort',
};

const EVENTS: Record<ClientEvent['type'], EventObject> = {
  start: { type: 'start' },
  Granted: createResponse('granted', NO_LOCK, false),
  Denied: createResponse('aborted', NO_LOCK, false),
  'Timed out': createResponse('aborted', NO_LOCK, true),
  Wounded: createResponse('wounded', NO_LOCK, false),
  Yes: createVote('yes', NO_LOCK),
  Ended: createResponse('released', NO_LOCK, false),
};

/** The real client on its real memory, with the test in place of its clock, its workload and the servers. */
export class ClientRig {
  private readonly txn = new ClientMemory(0, 0);
  private readonly runner: Server<'client'>;
  private upcoming: Upcoming = {};
  private outputs: string[] = [];
  private questions: ClientStep['questions'][number][] = [];

  constructor(bench: Bench, engine: EngineName, retries: number, locking: Locking) {
    const wire = ({ clock, input }: Pick<ClientPorts, 'clock' | 'input'>): ClientPorts => ({
      clock,
      input,
      idle: clock.work,
      timing: TIMING,
      thinkCycles: THINK_CYCLES,
      output: { cyclesToSend: (node) => cyclesToSend(node === 1), send: (request) => this.send(request) },
      txn: this.txn,
      tasks: {
        exhausted: () => this.upcoming.txn === undefined,
        cyclesToArrival: () => (this.upcoming.late ? ARRIVAL_CYCLES - this.runner.cycles : 0),
        load: () => loadInto(this.txn, taskIn(this.upcoming.txn ?? '', locking), 0),
      },
      accessData: () => {
        this.outputs.push(SAID.data);
        return TIMING.dataCycles;
      },
      retry: { mayRetry: (attempt) => attempt <= retries, backoffCycles: () => BACKOFF_CYCLES },
      tally: { enter() {}, attemptEnded: (...end) => this.outputs.push(SAID.end(...end)) },
    });
    this.runner = new Server(bench, engine, 'client', 'client', wire, locking);
  }

  reset(): void {
    this.runner.restore();
    this.txn.clearCounters();
  }

  take(event: ClientEvent): ClientStep {
    [this.upcoming, this.outputs, this.questions] = [event, [], []];
    this.runner.serve(EVENTS[event.type]);
    return { outputs: this.outputs, questions: this.questions, cycles: this.runner.cycles };
  }

  facts(): { done: boolean } {
    return { done: this.runner.isDone };
  }

  /** All that bears on what it does next, in one transaction. */
  key(): string {
    const { abortCause, servers, voters, stepsTaken } = this.txn;
    return JSON.stringify([this.runner.save(), abortCause, servers, voters, stepsTaken]);
  }

  private send({ kind, mode, place, upgrade }: AnyRequest): void {
    const question = { kind: QUESTIONS[kind] ?? 'Get', ...lockAt(place, mode, upgrade) };
    this.questions.push(question);
    const { cycles } = this.runner;
    this.outputs.push(
      kind === 'get' ? SAID.get(question, cycles) : SAID.toServer(question.kind, question.server, cycles),
    );
  }
}
