import type { EngineName } from '../../actors/engines/engine.js';
import type { OwnMachines } from '../../machines/own-machines.js';
import { messageOf } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { builtInWorkload } from '../../workloads/built-in.js';
import type { FromWorker, ToWorker } from '../api.js';
import { prepareRun, type RepeatableRun } from '../replay/repeatable-run.js';
import { RunList } from '../runs/run-list.js';
import { type CarriedTrace, carriedWorkload } from './carried-trace.js';

/** All that a file knows of its run, but for the user's code. */
export interface CarriedRun {
  readonly settings: Settings;
  readonly engine: EngineName;
  readonly trace?: CarriedTrace;
  readonly module?: RepeatableRun['module'];
}

type Module = Promise<{ readonly default: OwnMachines }>;

async function runsOf({ settings, engine, trace, module }: CarriedRun, loading: Module | undefined): Promise<RunList> {
  const machines = (await loading)?.default;
  const run = await prepareRun(settings, trace ? carriedWorkload(trace) : builtInWorkload(settings));
  return new RunList({ ...run, machines, module }, engine);
}

/** In a browser's worker: answers the page's questions, as the server does. */
export function answerQuestions(carried: CarriedRun, loading?: Module): void {
  const runs = runsOf(carried, loading);
  const underWay = new Map<number, AbortController>();
  const reply = (message: FromWorker): void => postMessage(message);
  addEventListener('message', async ({ data: { id, asked } }: MessageEvent<ToWorker>) => {
    if (!asked) return underWay.get(id)?.abort();
    const wanted = new AbortController();
    underWay.set(id, wanted);
    try {
      const answer = await (await runs).answer(asked.question, new URLSearchParams(asked.query), wanted.signal);
      reply({ id, json: JSON.stringify(answer) });
    } catch (error) {
      reply({ id, error: messageOf(error) });
    }
    underWay.delete(id);
  });
}
