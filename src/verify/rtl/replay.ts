import { type EmulateOptions, emulate } from '../../emulation/emulate.js';
import { channelOf, lockAgentOf, nodeOf, type Place } from '../../protocol/address.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError, RunError } from '../../protocol/errors.js';
import type { Request } from '../../protocol/messages.js';
import type { ObservedEvent } from '../../protocol/observed.js';
import { platformOf } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { breathe } from '../bench.js';
import { requireCarried } from '../variants.js';
import { type Model, modelOf } from './model.js';
import { bitsFor, type Shape, USUAL_WIDTHS } from './ports.js';
import type { Sequence, Step } from './sequence.js';

interface Served {
  readonly request: Request;
  readonly takenAt: number;
  readonly answeredAt: number[];
}

/** What each Lock Agent of a run received and answered. */
export interface Recording {
  readonly streams: readonly (Sequence & { readonly lockAgent: string })[];
  /** False if the run was stopped at `mostRequests`. */
  readonly isWhole: boolean;
}

interface RecordOptions extends Pick<EmulateOptions, 'onWarning' | 'onProgress'> {
  readonly mostRequests: number;
  /** A longer pause between two requests is cut to this. */
  readonly mostIdleCycles: number;
}

export function replayShape(settings: Settings): Shape {
  requireCarried(settings);
  const { platform, policy, queueOrder, tableEntries, waitQueueEntries, probeLimit } = settings;
  if (!platformOf(settings).isHardware)
    throw new InputError(`--rtl cannot replay platform=${platform}: a lock server in software is not a Lock Agent.`);
  const agentBits = Math.max(USUAL_WIDTHS.agentBits, bitsFor(agentCount(settings)));
  const indexBits = Math.max(USUAL_WIDTHS.indexBits, bitsFor(settings.maxLocksPerTxn));
  return { policy, queueOrder, tableEntries, waitQueueEntries, probeLimit, agentBits, indexBits };
}

/** The run shows when each response left. Any delay beyond the model's own cycles is replayed as a stall. */
function stepsOf(served: readonly Served[], model: Model, mostIdleCycles: number): Step[] {
  let now = 0;
  return served.map(({ request, takenAt, answeredAt }) => {
    const idleCycles = Math.min(takenAt - now, mostIdleCycles);
    now = takenAt;
    const answers = model(request).map((answer, n) => {
      const stallCycles = answeredAt[n] - now - answer.cycles;
      now = answeredAt[n];
      return { ...answer, stallCycles };
    });
    if (answers.length !== answeredAt.length || answers.some(({ stallCycles }) => stallCycles < 0))
      throw new RunError(`The Lock Agent answers the request of cycle ${takenAt} differently when it runs alone.`);
    return { request, idleCycles, answers };
  });
}

export async function record(settings: Settings, options: RecordOptions): Promise<Recording> {
  const { mostRequests, mostIdleCycles, onWarning, onProgress } = options;
  const nameOf = (place: Place): string =>
    `Lock Agent ${lockAgentOf(place)} of channel ${channelOf(place)}${settings.nodes > 1 ? ` of node ${nodeOf(place)}` : ''}`;
  const agents = new Map<number, { readonly done: Served[]; inHand?: Served }>();
  const enough = new AbortController();
  let count = 0;
  // Only the next request, or the end of the run, shows that one has had all its responses.
  const finish = (agent: { readonly done: Served[]; inHand?: Served }): void => {
    if (!agent.inHand) return;
    if (count++ < mostRequests) agent.done.push(agent.inHand);
    else enough.abort();
  };
  const next = (event: ObservedEvent): void => {
    if (event.kind !== 'serve' && event.kind !== 'response') return;
    const { place } = event.kind === 'serve' ? event.request : event.response;
    const key = nodeOf(place) * 256 + (place & 255);
    const agent = agents.get(key) ?? { done: [] };
    agents.set(key, agent);
    if (event.kind === 'response') agent.inHand?.answeredAt.push(event.cycle);
    else {
      finish(agent);
      agent.inHand = { request: event.request, takenAt: event.cycle, answeredAt: [] };
    }
  };
  const observers = [{ kinds: ['serve', 'response'] as const, next }];
  try {
    await emulate(settings, {
      engine: 'compiled',
      threads: 1,
      observers,
      signal: enough.signal,
      onWarning,
      onProgress,
    });
    for (const agent of agents.values()) finish(agent);
  } catch (error) {
    if (!enough.signal.aborted) throw error;
  }
  const emptyModel = modelOf(replayShape(settings));
  const streams: Recording['streams'][number][] = [];
  for (const { done } of agents.values()) {
    await breathe();
    if (done.length === 0) continue;
    const steps = stepsOf(done, emptyModel(), mostIdleCycles);
    streams.push({ lockAgent: nameOf(done[0].request.place), powerUp: 'random', steps });
  }
  if (streams.length === 0)
    throw new InputError('No request reaches a Lock Agent in this run, so nothing can be replayed.');
  return { streams, isWhole: !enough.signal.aborted };
}
