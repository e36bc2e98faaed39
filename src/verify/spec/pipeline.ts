import { assign, setup } from 'xstate';
import { accessUnder } from '../../analysis/check/mode-rights.js';
import { MESSAGE_TITLES } from '../../analysis/check/violation.js';
import { plural } from '../../analysis/format.js';
import type { Step } from '../../memory/task.js';
import { nodeOf } from '../../protocol/address.js';
import type { Outcome } from '../../protocol/life-cycle.js';
import { type AnyRequest, type ResponseKind, VOTE_KINDS, type Vote } from '../../protocol/messages.js';
import { Mode, type ModeName, modeName } from '../../protocol/modes.js';
import type { Settings } from '../../protocol/settings.js';
import type { Task } from '../rigs/task.js';
import { type Expected, keyOfContext, modeText, NOTHING, type Specification } from './specification.js';

type Costs = Pick<Settings, 'accessCycles' | 'loadCyclesPerLock' | 'sendCycles' | 'receiveCycles' | 'timeoutCycles'>;

/** `retries` is at most 1, with a back-off of one cycle: longer ones are drawn at random. */
export interface PipelineConfig extends Costs, Pick<Settings, 'outstandingAccesses' | 'burstLoad' | 'retries'> {
  readonly memoryCycles: number;
  /** The least time from one access to the next that the HBM port allows. */
  readonly portCycles: number;
  /** How long the loader waits for each transaction to arrive. */
  readonly arrivalCycles: number;
  /** Whether a transaction that writes on several nodes asks for their votes. */
  readonly twoPhase: boolean;
  readonly thinkCycles: number;
  readonly wounds: boolean;
}

/** The slot itself is on node 0. */
interface PipelineLock {
  readonly mode: ModeName;
  readonly node: number;
}

/** `leave`: the Coordinator's message leaves its register. */
const OWN_EVENTS = ['send', 'portFull', 'timer', 'commit', 'runDry', 'leave', 'log'] as const;

export type PipelineEvent =
  | { readonly type: 'load'; readonly task: Task }
  | { readonly type: 'answer'; readonly lock: number; readonly kind: ResponseKind }
  | { readonly type: 'vote'; readonly node: number; readonly kind: Vote['kind'] }
  | { readonly type: (typeof OWN_EVENTS)[number] };

/** The words in which the specification and the test bench say what came out. */
export const SAID = {
  request: (kind: AnyRequest['kind'], mode: string, lock: number, items: number) =>
    `${MESSAGE_TITLES[kind]} ${mode} for lock ${lock}${items > 0 ? ` and ${plural(items, 'data item')}` : ''}`,
  toVoter: (kind: AnyRequest['kind'], node: number, writes: readonly number[]) =>
    `${MESSAGE_TITLES[kind]} for node ${node}${writes.map((lock) => ` with the data under lock ${lock}`).join(' and')}`,
  log: 'the decision is logged',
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
  stepping: ['getSender'],
  thinking: ['timer'],
  waiting: ['timer'],
  preparing: ['coordinator'],
  prepareLeaving: ['coordinator'],
  polling: [],
  deciding: ['coordinator'],
  holding: ['commitController'],
  informing: ['coordinator'],
  decisionLeaving: ['coordinator'],
  releasing: ['releaseSender'],
  closing: [],
  pausing: ['timer'],
  finished: [],
};

export interface PipelineContext {
  readonly locks: readonly PipelineLock[];
  /** Where it asks stepwise: its steps, and how many of them it has taken. */
  readonly steps: readonly Step[];
  readonly taken: number;
  /** For each lock asked for, the latest response. */
  readonly answers: readonly (ResponseKind | null)[];
  /** For each Prepare sent, the vote. */
  readonly votes: readonly (Vote['kind'] | null)[];
  readonly decisions: number;
  readonly releases: number;
  readonly outcome: Outcome;
  readonly attempt: number;
  readonly stalled: boolean;
  readonly expected: Expected;
}

type Args = { context: PipelineContext; event: PipelineEvent };
type Answer = Extract<PipelineEvent, { type: 'answer' }>;

const FRESH = {
  taken: 0,
  answers: [],
  votes: [],
  decisions: 0,
  releases: 0,
  outcome: 'committed',
  stalled: false,
} as const;
const EMPTY: PipelineContext = { ...FRESH, locks: [], steps: [], attempt: 1, expected: NOTHING };

const answersWith = ({ context, event }: Args): PipelineContext['answers'] =>
  event.type === 'answer' && event.kind !== 'wounded' ? context.answers.with(event.lock, event.kind) : context.answers;
const hasAllGrants = (args: Args): boolean => answersWith(args).every((answer) => answer === 'granted');
const saying = ({ expected }: PipelineContext, output: string): Pick<PipelineContext, 'expected'> => ({
  expected: { ...expected, outputs: [...expected.outputs, output] },
});

/** The other nodes that must vote, in the order of their first writes. */
function votersOf({ locks }: PipelineContext, { twoPhase }: PipelineConfig): number[] {
  const written = new Set(locks.filter(({ mode }) => accessUnder(mode) === 'write').map(({ node }) => node));
  return twoPhase && written.size > 1 ? [...written].filter((node) => node !== 0) : [];
}

const remoteItems = ({ mode, node }: PipelineLock, access: 'read' | 'write'): number =>
  node !== 0 && accessUnder(mode) === access ? 1 : 0;

/** A lock's data goes with the last Get for it. */
const completes = ({ kind, index, mode }: Step, locks: readonly PipelineLock[]): boolean =>
  kind !== 'covered' && modeName(mode) === locks[index].mode;

/** Accesses go out in groups of `outstandingAccesses`; a group starts when the first of the one before is done. */
function commitOf({ locks, steps }: PipelineContext, config: PipelineConfig): PipelineContext['expected'] {
  const { outstandingAccesses: group, accessCycles } = config;
  const latency = config.memoryCycles + accessCycles;
  const gap = Math.max(accessCycles, config.portCycles);
  const startOf = (n: number): number => 1 + Math.floor(n / group) * Math.max(latency, group * gap) + (n % group) * gap;
  const order =
    steps.length > 0 ? steps.filter((step) => completes(step, locks)).map(({ index }) => index) : [...locks.keys()];
  const accesses = order
    .map((lock) => ({ kind: locks[lock].node === 0 && accessUnder(locks[lock].mode), lock }))
    .filter(({ kind }) => kind)
    .map(({ kind, lock }, n) => SAID.access(`${kind}`, lock, startOf(n), startOf(n) + latency));
  const cycles = accesses.length === 0 ? 1 : startOf(accesses.length - 1) + latency;
  return { outputs: accesses, cycles };
}

/** What one slot of a Transaction Agent must do, whatever the Lock Agents answer and whenever they do. */
export function pipelineSpec(
  config: PipelineConfig,
  tasks: readonly Task[],
): Specification<PipelineEvent, PipelineContext> {
  const { memoryCycles, loadCyclesPerLock, sendCycles, receiveCycles } = config;
  const retried = ({ outcome, attempt }: PipelineContext): boolean =>
    outcome !== 'committed' && attempt <= config.retries;
  const giveUp = { guard: 'isDenial', target: 'releasing', actions: ['takeAnswer', 'deny'] } as const;
  const noteVote = { actions: 'takeVote' } as const;
  const voters = (context: PipelineContext): number[] => votersOf(context, config);
  const votesWith = ({ context, event }: Args): PipelineContext['votes'] =>
    event.type === 'vote' ? context.votes.with(voters(context).indexOf(event.node), event.kind) : context.votes;

  const machine = setup({
    types: { context: {} as PipelineContext, events: {} as PipelineEvent },
    guards: {
      isLastGet: ({ context }) => context.answers.length + 1 === context.locks.length,
      isLastRelease: ({ context }) => context.releases + 1 === context.answers.length,
      isDenial: ({ event }) => ['aborted', 'wounded'].includes((event as Answer).kind),
      isLastGrant: hasAllGrants,
      isLastReleased: (args) => answersWith(args).every((answer) => answer === 'released'),
      needsVotes: ({ context }) => voters(context).length > 0,
      isStepwise: ({ context }) => context.steps.length > 0,
      isCovered: ({ context }) => context.steps[context.taken].kind === 'covered',
      hasStepsLeft: ({ context }) => context.taken < context.steps.length,
      mustThink: ({ context }) => context.taken < context.steps.length && config.thinkCycles > 0,
      deniesStalledGet: ({ context, event }) => (event as Answer).kind === 'wounded' && context.stalled,
      hasUnprepared: ({ context }) => context.votes.length < voters(context).length,
      hasUninformed: ({ context }) => context.decisions < context.votes.length,
      anyNo: (args) => votesWith(args).includes('no'),
      allYes: (args) => votesWith(args).every((vote) => vote === 'yes'),
      isRetried: ({ context }) => retried(context),
    },
    actions: {
      load: assign(({ event }) => {
        const { task } = event as Extract<PipelineEvent, { type: 'load' }>;
        const locks = task.locks.map(({ mode, place }) => ({ mode, node: nodeOf(place) }));
        const steps = task.stepwise ? task.steps : [];
        const list = config.burstLoad ? memoryCycles + locks.length : locks.length * loadCyclesPerLock;
        const cycles = config.arrivalCycles + memoryCycles + list;
        return { locks, steps, expected: { outputs: [SAID.over('loaded', cycles)], cycles } };
      }),
      // A request is prepared once, however long it then waits for the port.
      prepare: assign(({ context, event }) => ({
        stalled: event.type === 'portFull',
        expected: { outputs: [], cycles: context.stalled ? 0 : sendCycles },
      })),
      sendGet: assign(({ context }) => {
        const { locks, steps, taken, answers } = context;
        const step = steps.at(taken) ?? { kind: 'get', index: answers.length, mode: Mode[locks[answers.length].mode] };
        const mode = modeText(modeName(step.mode), step.kind === 'upgrade');
        const items = completes(step, locks) ? remoteItems(locks[step.index], 'read') : 0;
        return {
          answers: answers.toSpliced(step.index, 1, null),
          ...saying(context, SAID.request('get', mode, step.index, items)),
        };
      }),
      countStep: assign({ taken: ({ context }) => context.taken + 1 }),
      setThinkTime: assign(({ context }) => saying(context, SAID.timer(config.thinkCycles))),
      sendRelease: assign(({ context }) => {
        const { locks, steps, taken, releases, outcome } = context;
        const asked = steps.slice(0, taken).findLast(({ index }) => index === releases);
        const mode = asked ? modeName(asked.mode) : locks[releases].mode;
        const kind = outcome === 'committed' ? 'release' : 'abortRelease';
        const items = kind === 'release' && voters(context).length === 0 ? remoteItems(locks[releases], 'write') : 0;
        return {
          releases: releases + 1,
          ...saying(context, SAID.request(kind, mode, releases, items)),
        };
      }),
      sendPrepare: assign(({ context }) => {
        const node = voters(context)[context.votes.length];
        const writes = context.locks.flatMap((lock, n) => (lock.node === node && remoteItems(lock, 'write') ? n : []));
        return { votes: [...context.votes, null], ...saying(context, SAID.toVoter('prepare', node, writes)) };
      }),
      sendDecision: assign(({ context }) => {
        const { decisions, outcome } = context;
        const said = SAID.toVoter(outcome === 'committed' ? 'commit' : 'abort', voters(context)[decisions], []);
        return { decisions: decisions + 1, ...saying(context, said) };
      }),
      takeVote: assign((args) => ({
        votes: votesWith(args),
        outcome: votesWith(args).includes('no') ? 'denied' : args.context.outcome,
        expected: { outputs: [], cycles: receiveCycles },
      })),
      logDecision: assign({ expected: { outputs: [SAID.log], cycles: memoryCycles + config.accessCycles } }),
      endCommit: assign(({ context }) =>
        context.outcome === 'committed' ? saying(context, SAID.over('committed', context.expected.cycles)) : {},
      ),
      takeAnswer: assign((args) => ({ answers: answersWith(args), expected: { outputs: [], cycles: receiveCycles } })),
      takeNoTime: assign({ expected: NOTHING }),
      setTimeout: assign(({ context }) => saying(context, SAID.timer(config.timeoutCycles))),
      setBackoff: assign(({ context }) => saying(context, SAID.timer(1))),
      deny: assign({ outcome: 'denied' }),
      timeOut: assign({ outcome: 'timedOut' }),
      commit: assign(({ context }) => ({ expected: commitOf(context, config) })),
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
    // Any other response is only noted, such as a wound that comes too late.
    on: { answer: { actions: 'takeAnswer' }, vote: noteVote },
    states: {
      empty: {
        on: { load: { target: 'loaded', actions: 'load' }, runDry: { target: 'finished', actions: 'takeNoTime' } },
      },
      loaded: { always: [{ guard: 'isStepwise', target: 'stepping' }, { target: 'asking' }] },
      stepping: {
        on: {
          portFull: { actions: 'prepare' },
          send: [
            { guard: 'isCovered', target: 'granted', actions: ['prepare', 'countStep', 'setTimeout'] },
            { target: 'waiting', actions: ['prepare', 'sendGet', 'countStep', 'setTimeout'] },
          ],
          answer: [{ ...giveUp, guard: 'deniesStalledGet', target: 'stopping' }, giveUp],
        },
      },
      thinking: { on: { timer: { target: 'stepping', actions: 'takeNoTime' }, answer: giveUp } },
      asking: {
        on: {
          portFull: { actions: 'prepare' },
          send: [
            { guard: 'isLastGet', target: 'waiting', actions: ['prepare', 'sendGet', 'setTimeout'] },
            { actions: ['prepare', 'sendGet'] },
          ],
          answer: { ...giveUp, target: 'stopping' },
        },
      },
      stopping: { on: { send: { target: 'releasing', actions: 'prepare' } } },
      waiting: {
        on: {
          timer: { target: 'releasing', actions: ['takeNoTime', 'timeOut'] },
          answer: [giveUp, { guard: 'isLastGrant', target: 'granted', actions: 'takeAnswer' }],
        },
      },
      granted: {
        always: [
          { guard: 'mustThink', target: 'thinking', actions: 'setThinkTime' },
          { guard: 'hasStepsLeft', target: 'stepping' },
          { guard: 'needsVotes', target: 'preparing' },
          { target: 'holding' },
        ],
      },
      // A no stops further Prepares, but not one that is being built.
      preparing: { on: { send: { target: 'prepareLeaving', actions: ['prepare', 'sendPrepare'] } } },
      prepareLeaving: {
        on: {
          leave: [
            { guard: 'anyNo', target: 'informing', actions: 'takeNoTime' },
            { guard: 'hasUnprepared', target: 'preparing', actions: 'takeNoTime' },
            { guard: 'allYes', target: 'deciding', actions: 'takeNoTime' },
            { target: 'polling', actions: 'takeNoTime' },
          ],
        },
      },
      polling: {
        on: {
          vote: [
            { guard: 'anyNo', target: 'informing', ...noteVote },
            { guard: 'allYes', target: 'deciding', ...noteVote },
          ],
        },
      },
      deciding: { on: { log: { target: 'holding', actions: 'logDecision' } } },
      holding: {
        on: {
          commit: [
            { guard: 'needsVotes', target: 'informing', actions: 'commit' },
            { target: 'releasing', actions: ['commit', 'endCommit'] },
          ],
        },
      },
      informing: { on: { send: { target: 'decisionLeaving', actions: ['prepare', 'sendDecision'] } } },
      // No Release may get ahead of a decision.
      decisionLeaving: {
        on: {
          leave: [
            { guard: 'hasUninformed', target: 'informing', actions: 'takeNoTime' },
            { target: 'releasing', actions: ['takeNoTime', 'endCommit'] },
          ],
        },
      },
      releasing: {
        on: {
          portFull: { actions: 'prepare' },
          send: [
            { guard: 'isLastRelease', target: 'closing', actions: ['prepare', 'sendRelease'] },
            { actions: ['prepare', 'sendRelease'] },
          ],
        },
      },
      closing: {
        on: {
          answer: { guard: 'isLastReleased', target: 'ended', actions: ['takeAnswer', 'endAttempt'] },
        },
      },
      ended: {
        always: [
          { guard: 'isRetried', target: 'pausing', actions: ['prepareRetry', 'setBackoff'] },
          { target: 'empty', actions: 'forget' },
        ],
      },
      pausing: { on: { timer: { target: 'loaded', actions: 'resume' } } },
      finished: {},
    },
  });

  function events(state: string, context: PipelineContext): PipelineEvent[] {
    const loads = tasks.map((task): PipelineEvent => ({ type: 'load', task }));
    const mayStall = !context.stalled && !(state === 'stepping' && context.steps[context.taken].kind === 'covered');
    const own = OWN_EVENTS.filter(
      (type) => machine.root.states[state].transitions.has(type) && (type !== 'portFull' || mayStall),
    ).map((type) => ({ type }));
    const silent = voters(context).filter((_, n) => context.votes[n] === null);
    const votes = silent.flatMap((node) => VOTE_KINDS.map((kind): PipelineEvent => ({ type: 'vote', node, kind })));
    // A node's vote is ahead of its Releaseds.
    const answers = possibleAnswers(context).filter(({ lock }) => !silent.includes(context.locks[lock].node));
    return [
      ...(state === 'empty' ? loads : []),
      ...own,
      ...answers,
      ...votes,
      ...(config.wounds ? woundsOf(context) : []),
    ];
  }

  return { machine, events, key: keyOfContext };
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

/** A lock may bring a wound from its first grant until its Released. */
function woundsOf({ answers, steps, taken }: PipelineContext): Answer[] {
  const isUpgraded = (lock: number): boolean =>
    steps.slice(0, taken).some(({ kind, index }) => kind === 'upgrade' && index === lock);
  return answers.flatMap((latest, lock): Answer[] =>
    latest === 'granted' || (latest !== 'released' && isUpgraded(lock))
      ? [{ type: 'answer', lock, kind: 'wounded' }]
      : [],
  );
}
