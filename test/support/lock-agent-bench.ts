import { ENGINES } from '../../src/actors/engines/engines.js';
import { LockAgent } from '../../src/actors/units/lock-agent.js';
import { ActorRegistry } from '../../src/actors/wiring/actor-registry.js';
import { RunAhead } from '../../src/actors/wiring/run-ahead.js';
import { requestQueue } from '../../src/interconnect/response-queue.js';
import { Inlet, Sink } from '../../src/interconnect/stream.js';
import { Kernel } from '../../src/kernel/kernel.js';
import { MACHINES } from '../../src/machines/machines.js';
import { placeAt } from '../../src/protocol/address.js';
import { createRequest } from '../../src/protocol/messages.js';
import { Mode } from '../../src/protocol/modes.js';
import { wanting } from '../../src/protocol/observed.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { timingOf } from '../../src/protocol/timing.js';

/** One real Lock Agent. Each call sends a request and returns its responses as [kind, transaction, cycles]. */
export function lockAgentBench(engine, input = {}) {
  const settings = resolveSettings({ tableEntries: 64, ...input });
  const kernel = new Kernel();
  const probe = { wants: wanting([]), emit() {} };
  const registry = new ActorRegistry(kernel, probe);
  const [process, reader] = [kernel.addProcess(0), kernel.addProcess(0)];
  const runAhead = new RunAhead(engine, probe, []);
  const context = { settings, timing: timingOf(settings), kernel, probe, registry, machines: MACHINES, runAhead };
  const requests = new Inlet();
  const queue = requests.pipe(requestQueue({ name: 'L.in', depth: settings.queueDepth, process, probe }));
  const agent = new LockAgent(context, 'L', queue, reader);
  reader.run = () => agent.output.pass();
  registry.start(ENGINES[engine]);

  const send =
    (kind) =>
    (who, mode = 'X', entry = 0) => {
      const start = kernel.now;
      const responses = [];
      const reading = agent.output.subscribe(
        new Sink((response) =>
          responses.push([response.kind, response.agent * 64 + response.slot, kernel.now - start]),
        ),
      );
      const lock = { agent: who >> 6, slot: who & 63, index: 0, place: placeAt(0, 0, entry), mode: Mode[mode] };
      requests.next(createRequest(kind, lock, who));
      kernel.runUntil(Number.POSITIVE_INFINITY);
      reading.unsubscribe();
      return responses;
    };
  return { agent, get: send('get'), release: send('release'), abort: send('abortRelease') };
}
