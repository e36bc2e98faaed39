import { assign, setup } from 'xstate';
import { accessUnder } from '../../analysis/check/mode-rights.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import type { Outcome } from '../../protocol/life-cycle.js';
import type { RequestKind, ResponseKind } from '../../protocol/messages.js';
import type { ModeName } from '../../protocol/modes.js';
import type { Specification } from './specification.js';

export interface PipelineConfig {
  readonly memoryCycles: number;
  readonly accessCycles: number;
  readonly loadCyclesPerLock: number;
  readonly sendCycles: number;
  readonly receiveCycles: number;
  readonly timeoutCycles: number;
  readonly outstandingAccesses: number;
  /** The least time from one access to the next that the HBM port allows. */
  readonly portCycles: number;
  /** How long the loader waits for each transaction to arrive. */
  readonly arrivalCycles: number;
  readonly burstLoad: boolean;
  /** At most 1, with a back-off of one cycle: longer ones are drawn at random. */
  readonly retries: 0 | 1;
}

export type PipelineEvent =
  | { readonly type: 'load'; readonly modes: readonly ModeName[] }
  | { readonly type: 'answer'; readonly lock: number; readonly kind: ResponseKind }
  | { readonly type: 'send' | 'portFull' | 'timer' | 'commit' | 'runDry' };

/** The words in which the specification and the test bench say what came out. */
export const SAID = {
  request: (kind: RequestKind, mode: ModeName, lock: number) => `${MESSAGE_TITLES[kind]} ${mode} for lock ${lock}`,
  access: (kind: string, lock: number, from: number, to: number) =>
    `${kind} under lock ${lock} in cycles ${from}–${to}`,
  timer: (cycles: number) => `timer set to ${cycles}`,
  over: (phase: 'loaded' | 'committed', cycle: number) => `${phase} in cycle ${cycle}`,
  end: (outcome: Outcome, attempt: number, last: boolean) =>
    `attempt ${attempt} ${outcome}${last ? '' : ', to be retried'}`,
};

/** The four barriers: in each phase exactly this one has something to do. */
export const WHO_MAY_ACT: Record<string, readonly string[]> = {
  empty: ['taskLoader'],
  asking: ['getSender'],
  stopping: ['getSender'],
  waiting: ['timer'],
  holding: ['commitController'],
  releasing: ['releaseSender'],
  closing: [],
  pausing: ['timer'],
  finished: [],
};

export interface PipelineContext {
  readonly modes: readonly ModeName[];
  /** For each Get sent, the latest response. */
  readonly answers: readonly (ResponseKind | null)[];
  readonly releases: number;
  readonly outcome: Outcome;
  readonly attempt: number;
  readonly stalled: boolean;
  readonly expected: { readonly outputs: readonly string[]; readonly cycles: number };
}

type Args = { context: PipelineContext; event: PipelineEvent };
type Answer = Extract<PipelineEvent, { type: 'answer' }>;

const FRESH = { answers: [], releases: 0, outcome: 'committed', stalled: false } as const;
const EMPTY: PipelineContext = { ...FRESH, modes: [], attempt: 1, expected: { outputs: [], cycles: 0 } };

const answersWith = ({ context, event }: Args): PipelineContext['answers'] =>
  context.answers.with((event as Answer).lock, (event as Answer).kind);
const saying = ({ expected }: PipelineContext, output: string): Pick<PipelineContext, 'expected'> => ({
  expected: { ...expected, outputs: [...expected.outputs, output] },
});

/** Accesses go out in groups of `outstandingAccesses`; a group starts when the first of the one before is done. */
function commitOf(modes: readonly ModeName[], config: PipelineConfig): PipelineContext['expected'] {
  const { outstandingAccesses: group, accessCycles } = config;
  const latency = config.memoryCycles + accessCycles;
  const gap = Math.max(accessCycles, config.portCycles);
  const startOf = (n: number): number => 1 + Math.floor(n / group) * Math.max(latency, group * gap) + (n % group) * gap;
  const accesses = modes
    .map((mode, lock) => ({ kind: accessUnder(mode), lock }))
    .filter(({ kind }) => kind)
    .map(({ kind, lock }, n) => SAID.access(`${kind}`, lock, startOf(n), startOf(n) + latency));
  const cycles = accesses.length === 0 ? 1 : startOf(accesses.length - 1) + latency;
  return { outputs: [...accesses, SAID.over('committed', cycles)], cycles };
}

/** What one slot of a Transaction Agent must do, whatever the Lock Agents answer and whenever they do. */
export function pipelineSpec(
  config: PipelineConfig,
  transactions: readonly (readonly ModeName[])[],
): Specification<PipelineEvent, PipelineContext> {
  const { memoryCycles, loadCyclesPerLock, sendCycles, receiveCycles } = config;
  const retried = ({ outcome, attempt }: PipelineContext): boolean =>
    outcome !== 'committed' && attempt <= config.retries;
  const ignoreAnswer = { actions: 'takeAnswer' } as const;

  const machine = setup({
    types: { context: {} as PipelineContext, events: {} as PipelineEvent },
    guards: {
      isLastGet: ({ context }) => context.answers.length + 1 === context.modes.length,
      isLastRelease: ({ context }) => context.releases + 1 === context.answers.length,
      isDenial: ({ event }) => (event as Answer).kind === 'aborted',
      isLastGrant: (args) => answersWith(args).every((answer) => answer === 'granted'),
      isLastReleased: (args) => answersWith(args).every((answer) => answer === 'released'),
      isRetried: ({ context }) => retried(context),
    },
    actions: {
      load: assign(({ event }) => {
        const modes = event.type === 'load' ? event.modes : [];
        const list = config.burstLoad ? memoryCycles + modes.length : modes.length * loadCyclesPerLock;
        const cycles = config.arrivalCycles + memoryCycles + list;
        return { modes, expected: { outputs: [SAID.over('loaded', cycles)], cycles } };
      }),
      // A request is prepared once, however long it then waits for the port.
      prepare: assign(({ context, event }) => ({
        stalled: event.type === 'portFull',
        expected: { outputs: [], cycles: context.stalled ? 0 : sendCycles },
      })),
      sendGet: assign(({ context }) => {
        const { modes, answers } = context;
        return {
          answers: [...answers, null],
          ...saying(context, SAID.request('get', modes[answers.length], answers.length)),
        };
      }),
      sendRelease: assign(({ context }) => {
        const { modes, releases, outcome } = context;
        const kind = outcome === 'committed' ? 'release' : 'abortRelease';
        return { releases: releases + 1, ...saying(context, SAID.request(kind, modes[releases], releases)) };
      }),
      takeAnswer: assign((args) => ({ answers: answersWith(args), expected: { outputs: [], cycles: receiveCycles } })),
      takeNoTime: assign({ expected: EMPTY.expected }),
      setTimeout: assign(({ context }) => saying(context, SAID.timer(config.timeoutCycles))),
      setBackoff: assign(({ context }) => saying(context, SAID.timer(1))),
      deny: assign({ outcome: 'denied' }),
      timeOut: assign({ outcome: 'timedOut' }),
      commit: assign(({ context }) => ({ expected: commitOf(context.modes, config) })),
      endAttempt: assign(({ context }) =>
        saying(context, SAID.end(context.outcome, context.attempt, !retried(context))),
      ),
      prepareRetry: assign(({ context }) => ({ ...FRESH, attempt: context.attempt + 1 })),
      resume: assign({ expected: { outputs: [SAID.over('loaded', 0)], cycles: 0 } }),
      forget: assign(({ context }) => ({ ...EMPTY, expected: context.expected })),
    },
  }).createMachine({
    id: 'pipelineSpec',
    context: EMPTY,
    initial: 'empty',
    states: {
      empty: {
        on: { load: { target: 'asking', actions: 'load' }, runDry: { target: 'finished', actions: 'takeNoTime' } },
      },
      asking: {
        on: {
          portFull: { actions: 'prepare' },
          send: [
            { guard: 'isLastGet', target: 'waiting', actions: ['prepare', 'sendGet', 'setTimeout'] },
            { actions: ['prepare', 'sendGet'] },
          ],
          answer: [{ guard: 'isDenial', target: 'stopping', actions: ['takeAnswer', 'deny'] }, ignoreAnswer],
        },
      },
      stopping: { on: { send: { target: 'releasing', actions: 'prepare' }, answer: ignoreAnswer } },
      waiting: {
        on: {
          timer: { target: 'releasing', actions: ['takeNoTime', 'timeOut'] },
          answer: [
            { guard: 'isDenial', target: 'releasing', actions: ['takeAnswer', 'deny'] },
            { guard: 'isLastGrant', target: 'holding', actions: 'takeAnswer' },
            ignoreAnswer,
          ],
        },
      },
      holding: { on: { commit: { target: 'releasing', actions: 'commit' } } },
      releasing: {
        on: {
          portFull: { actions: 'prepare' },
          send: [
            { guard: 'isLastRelease', target: 'closing', actions: ['prepare', 'sendRelease'] },
            { actions: ['prepare', 'sendRelease'] },
          ],
          answer: ignoreAnswer,
        },
      },
      closing: {
        on: {
          answer: [{ guard: 'isLastReleased', target: 'ended', actions: ['takeAnswer', 'endAttempt'] }, ignoreAnswer],
        },
      },
      ended: {
        always: [
          { guard: 'isRetried', target: 'pausing', actions: ['prepareRetry', 'setBackoff'] },
          { target: 'empty', actions: 'forget' },
        ],
      },
      pausing: { on: { timer: { target: 'asking', actions: 'resume' } } },
      finished: {},
    },
  });

  function events(state: string, context: PipelineContext): PipelineEvent[] {
    const loads = transactions.map((modes): PipelineEvent => ({ type: 'load', modes }));
    const own = (['send', 'portFull', 'timer', 'commit', 'runDry'] as const)
      .filter((type) => machine.root.states[state].transitions.has(type) && !(type === 'portFull' && context.stalled))
      .map((type) => ({ type }));
    return [...(state === 'empty' ? loads : []), ...own, ...possibleAnswers(context)];
  }

  return { machine, events, key: ({ expected: _, ...rest }) => JSON.stringify(Object.entries(rest).sort()) };
}

/** The responses to one lock keep their order; those to different locks need not. */
function possibleAnswers({ answers, releases }: PipelineContext): Answer[] {
  return answers.flatMap((latest, lock) => {
    const kinds: ResponseKind[] = latest === null ? ['granted', 'waiting', 'aborted'] : [];
    if (latest === 'waiting') kinds.push('granted');
    if (latest !== null && latest !== 'released' && lock < releases) kinds.push('released');
    return kinds.map((kind): Answer => ({ type: 'answer', lock, kind }));
  });
}
