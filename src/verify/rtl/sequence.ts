import { entryOf } from '../../protocol/address.js';
import { type LockRef, REQUEST_KINDS, RESPONSE_KINDS, type Request, type Response } from '../../protocol/messages.js';

export interface Answer {
  readonly response: Response;
  /** Without stalls: since the request was taken or, for a grant to a waiter, since the response before. */
  readonly cycles: number;
  /** For how long `resp_ready` stays low once this response is valid. */
  readonly stallCycles: number;
}

export interface Step {
  readonly request: Request;
  /** From the last response to offering this request. With 0 it is offered while the one before is still served. */
  readonly idleCycles: number;
  readonly answers: readonly Answer[];
}

/** What a register or memory holds that has neither a reset nor an initial value, in the order of Verilator's codes. */
const POWER_UPS = ['zeros', 'ones', 'random'] as const;

/** What a Lock Agent goes through from power-up. */
export interface Sequence {
  readonly powerUp: (typeof POWER_UPS)[number];
  readonly steps: readonly Step[];
}

const CHUNK_WORDS = 1 << 13;

const fieldsOf = ({ mode, place, agent, slot, index }: LockRef): number[] => [mode, entryOf(place), agent, slot, index];

/** As `test-bench/bench.cpp` reads them. */
export function* encoded(sequences: Iterable<Sequence>): Generator<Uint8Array> {
  const words: number[] = [];
  const flush = (): Uint8Array => new Uint8Array(new Float64Array(words.splice(0)).buffer);
  for (const { powerUp, steps } of sequences) {
    words.push(steps.length, POWER_UPS.indexOf(powerUp));
    for (const { request, idleCycles, answers } of steps) {
      words.push(REQUEST_KINDS.indexOf(request.kind), ...fieldsOf(request), request.age, idleCycles, answers.length);
      for (const { response, cycles, stallCycles } of answers)
        words.push(RESPONSE_KINDS.indexOf(response.kind), ...fieldsOf(response), cycles, stallCycles);
      if (words.length >= CHUNK_WORDS) yield flush();
    }
  }
  yield flush();
}

export function countsOf(sequences: readonly Sequence[]): { requests: number; responses: number } {
  const counts = { requests: 0, responses: 0 };
  for (const { steps } of sequences) {
    counts.requests += steps.length;
    for (const { answers } of steps) counts.responses += answers.length;
  }
  return counts;
}
