import type { EventObject } from 'xstate';
import type { EngineName } from '../../actors/engines/engine.js';
import { ClientMemory } from '../../memory/client-memory.js';
import { ONE_WRITE } from '../../memory/task.js';
import { entryOf, nodeOf, placeAt } from '../../protocol/address.js';
import { type AnyRequest, createResponse, createVote, NO_LOCK } from '../../protocol/messages.js';
import { Mode, modeName } from '../../protocol/modes.js';
import type { Bench } from '../bench.js';
import { Server } from '../rigs/server.js';
import type { Expected } from '../spec/specification.js';
import type { ClientEvent, Upcoming } from './client-spec.js';
import {
  ARRIVAL_CYCLES,
  BACKOFF_CYCLES,
  cyclesToSend,
  type Lock,
  locksOf,
  type Question,
  SAID,
  TIMING,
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
  Yes: createVote('yes', NO_LOCK),
  Ended: createResponse('released', NO_LOCK, false),
};

const wordsOf = ({ mode, server, entry }: Lock): number[] => [
  placeAt(0, 0, entry),
  Mode[mode] + (mode === 'X' ? ONE_WRITE : 0),
  server,
];

/** The real client on its real memory, with the test in place of its clock, its workload and the servers. */
export class ClientRig {
  private readonly txn = new ClientMemory(0, 0);
  private readonly runner: Server<'client'>;
  private upcoming: Upcoming = {};
  private outputs: string[] = [];
  private questions: ClientStep['questions'][number][] = [];

  constructor(bench: Bench, engine: EngineName, retries: number) {
    this.runner = new Server(bench, engine, 'client', 'client', ({ clock, input }) => ({
      clock,
      input,
      idle: clock.work,
      timing: TIMING,
      output: { cyclesToSend: (node) => cyclesToSend(node === 1), send: (request) => this.send(request) },
      txn: this.txn,
      tasks: {
        exhausted: () => this.upcoming.txn === undefined,
        cyclesToArrival: () => (this.upcoming.late ? ARRIVAL_CYCLES - this.runner.cycles : 0),
        load: () => this.txn.load(Int32Array.from(locksOf(this.upcoming.txn ?? '').flatMap(wordsOf)), 0),
      },
      accessData: () => {
        this.outputs.push(SAID.data);
        return TIMING.dataCycles;
      },
      retry: { mayRetry: (attempt) => attempt <= retries, backoffCycles: () => BACKOFF_CYCLES },
      tally: { enter() {}, attemptEnded: (...end) => this.outputs.push(SAID.end(...end)) },
    }));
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
    const { abortCause, servers, voters } = this.txn;
    return JSON.stringify([this.runner.save(), abortCause, servers, voters]);
  }

  private send({ kind, mode, place }: AnyRequest): void {
    const question = {
      kind: QUESTIONS[kind] ?? 'Get',
      mode: modeName(mode),
      server: nodeOf(place),
      entry: entryOf(place),
    };
    this.questions.push(question);
    const { cycles } = this.runner;
    this.outputs.push(
      kind === 'get' ? SAID.get(question, cycles) : SAID.toServer(question.kind, question.server, cycles),
    );
  }
}
