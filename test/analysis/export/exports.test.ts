import { execFileSync, spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Recorder } from '../../../src/analysis/export/recorder.js';
import { TimelineWriter } from '../../../src/analysis/export/timeline.js';
import { VcdWriter } from '../../../src/analysis/export/vcd.js';
import { emulate, workloadByAgent } from '../../../src/index.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { fileWith } from '../../files/scratch.js';
import { CONTENDED, txn } from '../../support/scenario.js';

const SETTINGS = { ...CONTENDED, txns: 8, clockMHz: 125, loadCyclesPerLock: 10 };
const PERIOD_PS = 8000;
const RANGE = { from: 500, to: 900 };
const WHOLE = { from: 0, to: Number.POSITIVE_INFINITY };
const IDLE = ['waitRequest', 'waitResponse', 'contextSwitch', 'done', 'free'];
const HOSTILE = '?red?$end "ü"\\n\n#1 \x1b';
const SHOWN = '?red?$end "ü"\\n\\u000a#1 \\u001b';
const hostile = () => ({
  workload: workloadByAgent([[{ id: HOSTILE, type: HOSTILE, locks: [{ key: HOSTILE, mode: 'X' }] }]]),
});

async function record(Writer, input, range, options = {}) {
  const settings = resolveSettings(input);
  const parts = [];
  const recorder = new Recorder(settings, range, new Writer(settings, (text) => parts.push(text)));
  const { result } = await emulate(settings, { ...options, observers: [recorder] });
  recorder.finish(result.cycles);
  return { text: parts.join(''), result };
}

/** Calls `check` at the end of each cycle of the range, with every state and depth from the plain stream of events. */
async function forEachCycle(check) {
  const events = [];
  await emulate(SETTINGS, { observers: [{ kinds: ['transition', 'queue'], next: (event) => events.push(event) }] });
  const [states, depths] = [{}, {}];
  for (let cycle = 0, at = 0; cycle < RANGE.to; cycle++) {
    for (; events[at].cycle === cycle; at++) {
      const { actor, state, queue, change } = events[at];
      if (actor) states[actor] = state;
      else depths[queue] = (depths[queue] ?? 0) + change;
    }
    if (cycle >= RANGE.from) check(cycle, states, depths);
  }
  expect([Object.keys(states).length, Object.keys(depths).length]).toEqual([40, 36]);
}

/** Each variable's changes as [cycle, value], by its path. */
function readVcd(text) {
  const [paths, changes, scopes] = [{}, {}, []];
  let cycle = 0;
  for (const line of text.split('\n')) {
    const words = line.trim().split(/\s+/);
    if (words[0] === '$scope') scopes.push(words[2]);
    else if (words[0] === '$upscope') scopes.pop();
    else if (words[0] === '$var') paths[words[3]] = [...scopes.slice(1), words[4]].join('.');
    else if (line[0] === '#') cycle = Number(line.slice(1)) / PERIOD_PS;
    else if (line[0] === 'b' || line[0] === 's') {
      const bytes = words[0]
        .slice(1)
        .replace(/\\([0-7]{3}|.)/g, (_, c) => (c[1] ? String.fromCharCode(Number.parseInt(c, 8)) : c));
      changes[paths[words[1]]] ??= [];
      changes[paths[words[1]]].push([
        cycle,
        line[0] === 'b' ? Number.parseInt(bytes, 2) : Buffer.from(bytes, 'latin1').toString(),
      ]);
    }
  }
  return changes;
}

const valueAt = (changes, cycle) => changes.findLast(([at]) => at <= cycle)[1];

describe('the VCD', () => {
  it('has every state and depth in every cycle of its range', async () => {
    const changes = readVcd((await record(VcdWriter, SETTINGS, RANGE)).text);
    await forEachCycle((cycle, states, depths) => {
      const read = (names, path) => Object.keys(names).map((name) => valueAt(changes[path(name)], cycle));
      expect(read(states, (name) => `${name}.state`)).toEqual(Object.values(states));
      expect(read(depths, (name) => `${name.replace('>', '.to_')}_depth`)).toEqual(Object.values(depths));
    });
    expect(changes.cycle.at(-1)).toEqual([RANGE.to, RANGE.to]);
  });

  it('names the transaction and the merged keys that a Lock Agent serves', async () => {
    const workload = workloadByAgent([[txn('first', 'S 1', 'X 65', 'S 2')]]);
    const settings = { design: '1C1L-1A1T', mapping: 'modulo', tableEntries: 64, sendCycles: 9 };
    const changes = readVcd((await record(VcdWriter, settings, WHOLE, { workload })).text);
    const named = (path) => changes[path].map(([, value]) => value).filter((value) => value !== '-');
    expect(named('C0.L0.key')).toEqual(['1 + 65', '2', '1 + 65', '2']);
    expect(named('A0.slot0.txn')).toEqual(['first']);
  });

  const missing = ['vcd2fst', 'fst2vcd'].some((tool) => spawnSync(tool, ['--help']).error);

  it("comes back the same through GTKWave's vcd2fst and fst2vcd, with names as text", async ({ skip }) => {
    if (missing && !process.env.CI) {
      console.warn('Skipped the round trip of a VCD: GTKWave is not installed.');
      skip();
    }
    const roundTrip = ({ text }) => {
      const vcd = fileWith(text, 'run.vcd');
      const fst = join(dirname(vcd), 'run.fst');
      execFileSync('vcd2fst', [vcd, fst]);
      const back = readVcd(execFileSync('fst2vcd', [fst], { encoding: 'latin1', maxBuffer: 1e8 }));
      expect(back).toEqual(readVcd(text));
      return back;
    };
    expect(Object.keys(roundTrip(await record(VcdWriter, SETTINGS, RANGE))).length).toBeGreaterThan(200);
    const named = roundTrip(await record(VcdWriter, { design: '1C1L-1A1T' }, WHOLE, hostile()));
    for (const path of ['C0.L0.key', 'A0.slot0.txn', 'A0.slot0.type']) {
      expect(named[path].map(([, value]) => value)).toContain(SHOWN.replace('?', '\\u003f'));
    }
  });
});

describe('the timeline', () => {
  it('has a slice for every state that is not idle and a counter for every depth, and closes them all', async () => {
    const { traceEvents } = JSON.parse((await record(TimelineWriter, SETTINGS, RANGE)).text);
    const threads = traceEvents.filter(({ name }) => name === 'thread_name');
    const tidOf = Object.fromEntries(threads.map(({ tid, args }) => [args.name, tid]));
    const stacks = Object.fromEntries(threads.map(({ tid }) => [tid, []]));
    const counters = {};
    const pending = traceEvents.filter(({ ph }) => ph !== 'M').reverse();
    const playTo = (cycle) => {
      while (pending.length > 0 && Math.round(pending.at(-1).ts * 125) <= cycle) {
        const { ph, name, tid, args } = pending.pop();
        if (ph === 'C') counters[name] = args.depth;
        else if (ph === 'B') stacks[tid].push(name);
        else expect(stacks[tid].pop()).toBeDefined();
      }
    };
    await forEachCycle((cycle, states, depths) => {
      playTo(cycle);
      expect(Object.keys(states).map((actor) => stacks[tidOf[actor]].at(-1))).toEqual(
        Object.values(states).map((state) => (IDLE.includes(state) ? undefined : state)),
      );
      expect(counters).toMatchObject(depths);
    });
    playTo(RANGE.to);
    expect([pending, Object.values(stacks).flat()]).toEqual([[], []]);
  });

  it('keeps names and keys as text', async () => {
    const { traceEvents } = JSON.parse((await record(TimelineWriter, { design: '1C1L-1A1T' }, WHOLE, hostile())).text);
    expect(traceEvents.filter(({ name }) => name === `${SHOWN} ${SHOWN}`)).toHaveLength(1);
    expect(traceEvents.find(({ name }) => name === 'readLockTable').args).toMatchObject({ txn: SHOWN, key: SHOWN });
  });
});

it('writes the same file on both engines and on threads, and leaves the result alone', async () => {
  const here = await record(TimelineWriter, SETTINGS, RANGE);
  expect(await record(TimelineWriter, SETTINGS, RANGE, { engine: 'xstate', threads: 2 })).toEqual(here);
  expect(here.result).toEqual((await emulate(SETTINGS)).result);
});

it.each([
  [300, 804_940, 2_683_133_333],
  [300, 2, 6667],
  [333.3, 3_333_000_000, 1e13],
  [7000, 7_000_001, 1_000_000_143],
])('at %d MHz puts cycle %d at %d ps, in both files', (clockMHz, cycle, ps) => {
  const written = (Writer) => {
    const parts = [];
    const writer = new Writer(resolveSettings({ clockMHz }), (text) => parts.push(text));
    writer.write({ cycle, actors: [], queues: [['A0.responses', 1]] });
    return parts.join('');
  };
  expect(written(VcdWriter).split('\n')[0]).toBe(`#${ps}`);
  expect(JSON.parse(written(TimelineWriter)).ts).toBe(ps / 1e6);
});
