import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { completeSettings } from '../../src/emulation/complete-settings.js';
import { checkRtlPaths, checkRtlReplay, checkRtlStress } from '../../src/verify/rtl/check-rtl.js';
import { Design } from '../../src/verify/rtl/design.js';
import { DRIVES, pathSets } from '../../src/verify/rtl/paths.js';
import { simulate } from '../../src/verify/rtl/simulate.js';
import { stressCases } from '../../src/verify/rtl/stress.js';
import { PAPER } from '../../src/verify/variants.js';
import { lockloom, start } from '../support/command.js';
import { adding, EXAMPLE, edited, needVerilator, useFolders } from '../support/rtl.js';

// One file, so that all tests share one build of Verilator's library.
const folderWith = useFolders();
const TIMED = { comparesCycles: true };
const verifyRtl = (files, ...flags) => ['verify', '--rtl', ...files, '--top', 'lock_agent', ...flags];
/** Some hundred requests that meet every kind of response, at the size of the first paths, whose build it shares. */
const SMALL = { design: '1C1L-2A4T', workload: 'ycsb', ycsbLocksPerTxn: 2, txns: 40, timeoutCycles: 64 };
const TINY_SIZES = ['tableEntries=1', 'waitQueueEntries=1', 'probeLimit=1'].flatMap((text) => ['--set', text]);
const MIDDLE_SIZES = { tableEntries: 200, waitQueueEntries: 37, probeLimit: 6 };
const SHORT_REPLAY = ['--only', 'replay', '--design', '1C1L-2A2T', '--txns', '3', ...TINY_SIZES];

async function open(files, more = {}) {
  const folder = folderWith(files);
  const sources = Object.keys(files).filter((name) => !name.endsWith('h'));
  const design = await Design.open({ files: sources.map((name) => join(folder, name)), top: 'lock_agent', ...more });
  onTestFinished(() => design.close());
  return Object.assign(design, { folder });
}
const copyWith = (...edits) => open({ 'agent.sv': edited(...edits) });
const failureOf = async (edits, options = TIMED) =>
  (await checkRtlPaths(await copyWith(...edits), PAPER, options)).failure;
const replay = async (design, settings) => checkRtlReplay(design, await completeSettings(settings), 1e6, TIMED);

/** The paths of the smallest size alone, in every way. */
async function firstPaths(design, options = TIMED) {
  const [{ shape, paths }] = pathSets(PAPER);
  return simulate(await design.build(shape, 'quick'), (await Promise.all(DRIVES.map(paths))).flat(), options);
}

describe('with Verilator', () => {
  needVerilator();

  it('the example passes every path and 100,000 TPC-C requests at full size, cycle for cycle', async () => {
    const cwd = folderWith();
    const { status, stdout } = await lockloom(verifyRtl([EXAMPLE], '--requests', '100000', '--json'), { cwd });
    const verdict = JSON.parse(stdout);
    expect(verdict).toMatchObject({
      ok: true,
      rtl: { comparesCycles: true, warnings: [] },
      paths: { sizes: 5, paths: 2876, requests: 3 * 52_710 },
      stress: { tableEntries: 65_536, waitQueueEntries: 4096, cases: expect.objectContaining({ length: 6 }) },
      replay: {
        requests: 100_000,
        lockAgents: 16,
        wholeRun: false,
        config: { workload: 'tpcc', tableEntries: 65_536 },
      },
      failures: [],
    });
    expect(verdict.replay.stalledResponses).toBeGreaterThan(100);
    expect([status, readdirSync(cwd)]).toEqual([0, []]);
  });

  it('two commands at once build the same design, and the next builds nothing', async () => {
    const args = verifyRtl([EXAMPLE], ...SHORT_REPLAY, '--set', 'tableEntries=5');
    const both = await Promise.all([lockloom(args), lockloom(args)]);
    expect(both.map(({ status }) => status)).toEqual([0, 0]);
    expect(await lockloom(args)).toEqual({ status: 0, stdout: both[0].stdout, stderr: '' });
    expect(both[0].stdout).toMatch(/^Verdict +passed: every response and its cycle$/m);
  });

  it('the example passes a contended replay of several nodes, with odd sizes and long searches for a place', async () => {
    const sizes = { tableEntries: 11, waitQueueEntries: 3, probeLimit: 1021, maxLocksPerTxn: 1000 };
    const { report } = await replay(await copyWith(), {
      ...SMALL,
      ...sizes,
      design: '3N-1C2L-8A4T',
      timeoutCycles: 3000,
    });
    expect(report).toMatchObject({ lockAgents: 6, wholeRun: true });
    expect(report.responses).toBeGreaterThan(report.requests);
  });

  const VALID = 'assign resp_valid = state == RESPOND;';
  const STALLED = 'logic stalled; always_ff @(posedge clk) stalled <= !rst && state == RESPOND && !resp_ready;';
  const SLOW = ['ADDRESS_LOCK_TABLE: next_state =', 'ADDRESS_LOCK_TABLE: if (late) next_state ='].concat(
    adding('logic late; always_ff @(posedge clk) late <= state == ADDRESS_LOCK_TABLE;'),
  );

  it.each([
    [
      'grants IX beside S',
      ['held == IS || held == IX;', 'held == IS || held == IX || held == S;'],
      'wrong',
      2,
      /Expected Waiting IX .* got Granted IX/,
    ],
    ['overwrites the group mode', ['joined(mode, table_mode)', 'mode'], 'wrong', 4, /Expected Waiting .* got Granted/],
    [
      'does not count a denied Get',
      ["ABORTED;\n        owners <= owners + 1'b1;", 'ABORTED;'],
      'unasked',
      4,
      /Granted .* when no response was due/,
    ],
    [
      'grants only the first waiter',
      ['(popping || owners == 0)', 'owners == 0'],
      'silent',
      4,
      /never answers: Granted/,
    ],
    [
      'compares only the slot of a waiter',
      ['waiter_sender == sender', 'waiter_sender[14:0] == sender[14:0]'],
      'mistimed',
      3,
      /came 5 cycles .* takes [46]/,
    ],
    ['takes a cycle more', SLOW, 'mistimed', 1, /came 4 cycles after the request was taken; the model takes 3/],
    [
      'is ready a cycle late',
      [
        ' || (state == RESPOND && resp_ready && !can_pop_waiter)',
        '',
        'else if (req_valid) next_state = ADDRESS_LOCK_TABLE;',
        '',
      ],
      'readyLate',
      2,
      /1 cycle late/,
    ],
    [
      'answers twice',
      [
        VALID,
        'logic again; always_ff @(posedge clk) again <= !rst && state == RESPOND;\nassign resp_valid = state == RESPOND || again;',
      ],
      'unasked',
      1,
      /no response was due/,
    ],
    [
      'drops valid while stalled',
      [VALID, `${STALLED}\nassign resp_valid = state == RESPOND && (!stalled || resp_ready);`],
      'dropped',
      1,
      /resp_valid fell/,
    ],
    [
      'changes a stalled response',
      ['{answer, mode, entry};', `{answer ^ 2'(stalled), mode, entry};`, ...adding(STALLED)],
      'changed',
      1,
      /changed to Released/,
    ],
    [
      'is valid only when ready',
      [VALID, 'assign resp_valid = state == RESPOND && resp_ready;'],
      'silent',
      1,
      /must not wait for it/,
    ],
    ['never answers', [VALID, 'assign resp_valid = 0;'], 'silent', 1, /never answers/],
    ['is never ready', ['if (last_entry && last_place)', 'if (0)'], 'neverReady', 1, /rst is active high/],
    [
      'does not clear its table',
      ['state == CLEAR || state == RESPOND', 'state == RESPOND'],
      'mistimed',
      2,
      /lacks a reset or an initial value/,
    ],
    ['calls $finish', adding('always @(posedge clk) if (!rst && resp_valid) $finish;'), 'finish', 1, /\$finish/],
    [
      'calls $fatal',
      adding('always @(posedge clk) if (!rst && state == FIND_EMPTY) $fatal(1, "no room");'),
      'stop',
      2,
      /\$fatal/,
    ],
    [
      'loops combinationally',
      [VALID, 'assign resp_valid = state == RESPOND && !resp_valid;'],
      'unsettled',
      1,
      /combinational loop/,
    ],
  ])('catches a copy that %s', async (_, edits, problem, requests, message) => {
    const failure = await failureOf(edits);
    expect(failure).toMatchObject({ problem, message: expect.stringMatching(message) });
    expect(failure.steps.filter((line) => line.includes('→'))).toHaveLength(requests);
    expect(Buffer.from(failure.waveform).toString()).toContain(' resp_valid ');
  });

  it.each([
    ['counts owners in 5 bits', ['OWNER_BITS = AGENT_BITS + 6 + 1', 'OWNER_BITS = 5'], 'many owners'],
    ['drops a bit of the entry', ['lock_word <= lock_table[entry]', 'lock_word <= lock_table[entry % 128]'], 'one bit'],
    [
      'overlooks one bit of a name',
      ['waiter_sender == sender', '(waiter_sender | 2048) == (sender | 2048)'],
      'long queue',
    ],
    ['tries only 4 places', ["probes == PROBE_BITS'(PROBE_LIMIT)", 'probes == 4'], 'long searches'],
    [
      'gives up on a stall of 1,000 cycles',
      [
        VALID,
        'int held; always_ff @(posedge clk) held <= !rst && state == RESPOND && !resp_ready ? held + 1 : 0;\nassign resp_valid = state == RESPOND && held < 1000;',
      ],
      'long stalls',
    ],
  ])('under stress, catches a copy that %s', async (_, edits, name) => {
    const { failure } = await checkRtlStress(await copyWith(...edits), PAPER, MIDDLE_SIZES, TIMED);
    expect(failure.setting).toContain(name);
  });

  it('repeats a failure under stress with the sizes, and nothing else, of the run', async () => {
    const cwd = folderWith({ 'a.sv': edited("probes == PROBE_BITS'(PROBE_LIMIT)", 'probes == 4') });
    const sizes = Object.entries(MIDDLE_SIZES).flatMap((entry) => ['--set', entry.join('=')]);
    const args = verifyRtl(['a.sv'], ...sizes, '--only', 'stress');
    const { status, stdout } = await lockloom([...args, '--set', 'policy=wait', '--json'], { cwd });
    expect([status, JSON.parse(stdout).failures]).toMatchObject([
      1,
      [{ check: 'stress', repeat: `lockloom ${args.join(' ')}` }],
    ]);
  });

  it('ends a design that never finishes a cycle', async () => {
    const endless = 'int spins; always @(posedge clk) while (!rst && resp_valid) spins = spins + 1;';
    expect(await failureOf(adding(endless))).toMatchObject({ problem: 'hang', waveform: undefined });
  });

  it('does not pass a design that ends the process with status 0', async () => {
    await expect(failureOf(adding('initial $c("std::_Exit(0);");'))).rejects.toThrow('before the design had answered');
  });

  it('without cycles, passes a slow design and still fails a silent one', async () => {
    const untimed = { comparesCycles: false };
    expect(await firstPaths(await copyWith(...SLOW), untimed)).not.toHaveProperty('problem');
    expect(await failureOf([VALID, 'assign resp_valid = 0;'], untimed)).toMatchObject({ problem: 'silent' });
  });

  it('cuts down a fault that only a large table shows, and repeats it by the printed command', async () => {
    const cwd = folderWith({
      "my rtl/it's.sv": edited('else lock_word <= lock_table[entry]', 'else lock_word <= lock_table[entry % 128]'),
    });
    const flags = ['--only', 'replay', '--design', '1C1L', '--txns', '5', '--set', 'tableEntries=256', '--seed', '7'];
    const first = await lockloom(verifyRtl(["my rtl/it's.sv"], ...flags, '--json'), { cwd });
    const [failure] = JSON.parse(first.stdout).failures;
    expect([first.status, failure.check, failure.waveform]).toEqual([1, 'replay', 'lock_agent-failure.vcd']);
    expect(failure.steps.filter((line) => line.includes('→'))).toHaveLength(2);
    expect(readFileSync(join(cwd, failure.waveform), 'utf8')).toContain('$enddefinitions');
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${failure.repeat}`], { encoding: 'utf8' })
      .trim()
      .split('\n');
    const again = await lockloom(words.slice(1), { cwd });
    expect(again.status).toBe(1);
    for (const step of failure.steps) expect(again.stdout).toContain(step);
  });

  const FAIR = ['compatible(mode, table_mode);', 'compatible(mode, table_mode) && !table_has_waiters;'];
  const denyingUnless = (mayWait) => [
    'else if (kind == GET && table_has_waiters)',
    `else if (kind == GET && !(${mayWait})) next_state = RESPOND;\nelse if (kind == GET && table_has_waiters)`,
    'end else if (kind != GET &&',
    `end else if (kind == GET && !(${mayWait})) {answer, owners} <= {ABORTED, table_owners + 1'b1};\nelse if (kind != GET &&`,
  ];
  const AGES = `logic [47:0] age, oldest[TABLE_ENTRIES];
    always_ff @(posedge clk) begin
      if (req_valid && req_ready) age <= req_age;
      if (state == READ_LOCK_TABLE && kind == GET && is_grantable && table_owners == 0) oldest[entry] <= age;
      else if ((state == READ_LOCK_TABLE && kind == GET && is_grantable || state == INSERT_WAITER) && age < oldest[entry])
        oldest[entry] <= age;
    end`;
  const WAIT_DIE = [
    ...FAIR,
    ...denyingUnless('age < oldest[entry]'),
    'input logic rst,',
    'input logic rst, input logic [47:0] req_age,',
    ...adding(AGES),
  ];

  it.each([
    [{ queueOrder: 'fair' }, FAIR],
    [{ policy: 'no-wait' }, denyingUnless('0')],
    [{ policy: 'wait-die' }, WAIT_DIE],
  ])('holds a design to %o', async (variant, edits) => {
    const design = await copyWith(...edits);
    const [{ shape, paths }] = pathSets({ ...PAPER, ...variant });
    const settings = { ...SMALL, ycsbLocksPerTxn: 1, tableEntries: 1, waitQueueEntries: 1, probeLimit: 1 };
    expect(await simulate(await design.build(shape, 'quick'), await paths(DRIVES[1]), TIMED)).toHaveProperty(
      'responses',
    );
    expect((await replay(design, { ...settings, ...variant })).failure).toBeUndefined();
    const sizes = { tableEntries: 1, waitQueueEntries: 1, probeLimit: 1 };
    expect((await checkRtlStress(design, { ...PAPER, ...variant }, sizes, TIMED)).failure).toBeUndefined();
    expect((await replay(design, settings)).failure).toMatchObject({ problem: 'wrong' });
  });

  it('under stress, catches ages of 32 bits', async () => {
    const design = await copyWith(...WAIT_DIE, 'logic [47:0] age,', 'logic [31:0] age,');
    const { failure } = await checkRtlStress(design, { ...PAPER, policy: 'wait-die' }, MIDDLE_SIZES, TIMED);
    expect(failure).toMatchObject({ problem: 'wrong', setting: expect.stringContaining('random requests') });
  });

  it('builds packages, includes and Verilog-2001 in paths with spaces, and sees a changed include', async () => {
    const wrapper = `\`timescale 1ns/1ps
      module lock_agent #(parameter TABLE_ENTRIES = 4, WAIT_QUEUE_ENTRIES = 4, PROBE_LIMIT = 1, DEPTH = 0) (
        input clk, rst, req_valid, resp_ready, input [1:0] req_kind, input [2:0] req_mode, input [15:0] req_entry,
        input [3:0] req_agent, input [5:0] req_slot, input [8:0] req_index, output req_ready, output reg resp_valid,
        output reg [1:0] resp_kind, output reg [2:0] resp_mode, output reg [15:0] resp_entry,
        output reg [3:0] resp_agent, output reg [5:0] resp_slot, output reg [8:0] resp_index, output busy);
        // A buffer that a response passes in no time, and that takes one while the output is stalled.
        wire bit; wire [39:0] logic; reg full; reg [39:0] kept;
        core #(TABLE_ENTRIES, WAIT_QUEUE_ENTRIES, PROBE_LIMIT) core(clk, rst, req_valid, req_ready, req_kind, req_mode,
          req_entry, req_agent, req_slot, req_index, bit, !full || resp_ready, logic[39:38], logic[37:35],
          logic[34:19], logic[18:15], logic[14:9], logic[8:0]);
        always @* {resp_valid, resp_kind, resp_mode, resp_entry, resp_agent, resp_slot, resp_index} =
          full ? {1'b1, kept} : {bit && DEPTH == \`DEPTH, logic};
        always @(posedge clk) begin
          if (!full || resp_ready) kept <= #1 logic;
          full <= !rst && (full ? !resp_ready || bit : bit && !resp_ready);
        end
      endmodule`;
    const files = {
      'my rtl/codes pkg.sv': 'package codes;\n`include "codes.svh"\nendpackage\n',
      'my rtl/codes.svh': 'localparam logic [1:0] GRANTED = 0;\n',
      'my rtl/core.sv': edited(
        'module lock_agent',
        'module core',
        'GRANTED = 0',
        'GRANTED = codes::GRANTED',
      ).replaceAll('\n', '\r\n'),
      'top.v': wrapper,
    };
    const design = await open(files, { defines: ['DEPTH=1'], parameters: ['DEPTH=1'] });
    expect(await firstPaths(design)).not.toHaveProperty('problem');
    expect([...design.warnings].join('\n')).toMatch(/%Warning-WIDTH\w*: .*top\.v:\d+/);
    writeFileSync(join(design.folder, 'my rtl/codes.svh'), 'localparam logic [1:0] GRANTED = 1;\n');
    expect(await firstPaths(design)).toMatchObject({ problem: 'wrong' });
  });

  it.each([
    [['endmodule', 'assign = ;\nendmodule'], /cannot build lock_agent:\n%Error: .*my agent\.sv:\d+:\d+: syntax error/],
    [['module lock_agent', 'module other'], /There is no module lock_agent in .*my agent\.sv/],
    [['parameter int PROBE_LIMIT', 'localparam int PROBE_LIMIT'], /has no parameter PROBE_LIMIT/],
    [
      ['input logic rst,', 'input logic clear,', ...adding('wire rst = clear;')],
      /input rst is missing.*\n.*Nothing would drive the input clear.\n.*--ports rst=NAME/,
    ],
    [['[           2:0] resp_mode', '[1:0] resp_mode'], /resp_mode has a width of 2, and needs 3\./],
    [
      ['input  logic                  resp_ready', 'output logic resp_ready'],
      /resp_ready is an output, and must be an input/,
    ],
    [
      ['endmodule', '`include "gone.svh"\nendmodule'],
      /my agent\.sv:\d+:\d+: Cannot find include file: .?gone\.svh.*--include\.$/,
    ],
  ])('refuses a copy with %j', async (edits, message) => {
    // Verilator names a file rightly only through a cache without a space in its own path. Nothing is built here.
    const shared = process.env.LOCKLOOM_CACHE;
    vi.stubEnv('LOCKLOOM_CACHE', folderWith());
    onTestFinished(() => void vi.stubEnv('LOCKLOOM_CACHE', shared));
    const checked = checkRtlPaths(await open({ 'my agent.sv': edited(...edits) }), PAPER, TIMED);
    await expect(checked).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });

  it('checks a design of one size, with ports of its own, from a list with paths from the current folder', async () => {
    const source = edited('= 65536', '= 4', '= 4096', '= 2', ...adding('assign rst = !aresetn;'))
      .replace('input logic rst,', 'input logic aresetn,')
      .replace('localparam logic [1:0] GET', 'wire rst;\n$&')
      .replaceAll('parameter int', 'localparam int')
      .replaceAll('req_valid', 'io_req_valid')
      .replaceAll('resp_valid', 'm__tvalid');
    const cwd = folderWith({ 'rtl/agent.sv': source, 'sim/all.vc': '// The design\nrtl/agent.sv\n' });
    const sizes = ['--set', 'tableEntries=4', '--set', 'waitQueueEntries=2'];
    const args = verifyRtl(['sim/all.vc'], '--ports', 'resp_valid=m__tvalid', '--design', '1C1L-2A2T', '--txns', '2');
    const { status, stdout } = await lockloom([...args, ...sizes], { cwd });
    expect(stdout).toMatch(/^Ports +resp_valid=m__tvalid, rst=!aresetn, req_valid=io_req_valid\nSize +fixed/m);
    expect(stdout).toMatch(/paths .*are left out\nStress .*\nReplay .*\nVerdict +passed/s);
    expect(status).toBe(0);
    // The same build, taken for a size that it does not have.
    const wrong = await lockloom([...args, ...sizes, '--set', 'waitQueueEntries=3', '--json'], { cwd });
    expect(JSON.parse(wrong.stdout)).toMatchObject({
      rtl: { ports: { rst: '!aresetn' }, fixedSize: { tableEntries: 4, waitQueueEntries: 3 } },
      failures: [{ check: 'stress', repeat: expect.stringContaining('--ports resp_valid=m__tvalid') }],
    });
  });

  it('asks for the port that wait-die needs', async () => {
    const checked = replay(await copyWith(), { ...SMALL, policy: 'wait-die' });
    await expect(checked).rejects.toThrow('req_age is missing; policy=wait-die needs it');
  });

  it('builds anew for another Verilator, and Ctrl-C then ends the compiler and leaves nothing', async () => {
    const real = execFileSync('sh', ['-c', 'command -v verilator'], { encoding: 'utf8' }).trim();
    const bin = folderWith();
    const script = (name, text) => writeFileSync(join(bin, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
    script('verilator', `[ "$1" = --version ] && echo Verilator 5.999 || exec "${real}" "$@"`);
    const compiler = execFileSync('sh', ['-c', 'command -v c++'], { encoding: 'utf8' }).trim();
    script(
      'c++',
      `[ "$1" = --version ] && exec "${compiler}" "$@"\nwhile :; do echo >>"${bin}/alive"; sleep 0.05; done`,
    );
    const cache = join(process.env.LOCKLOOM_CACHE, 'rtl');
    const env = { PATH: bin + delimiter + process.env.PATH, CXX: '' };
    const before = readdirSync(cache);
    const { child, ended } = start(verifyRtl([EXAMPLE], ...SHORT_REPLAY), { env });
    await vi.waitUntil(() => existsSync(join(bin, 'alive')), { timeout: 60_000 });
    child.kill('SIGINT');
    expect(await ended).toMatchObject({
      status: 130,
      stderr: expect.stringContaining("Compiling Verilator's library"),
    });
    expect(readdirSync(cache)).toEqual(before);
    const beats = readFileSync(join(bin, 'alive'), 'utf8');
    await new Promise((resolve) => setTimeout(resolve, 300));
    expect(readFileSync(join(bin, 'alive'), 'utf8')).toBe(beats);
  });
});

it('the stress reaches a queue of 1,023, every length of a search, and a denial', () => {
  const shape = { ...PAPER, tableEntries: 65_536, waitQueueEntries: 4096, probeLimit: 8, agentBits: 4, indexBits: 9 };
  const steps = Object.fromEntries(stressCases(shape).map(({ name, steps }) => [name, steps]));
  const answers = (name) => steps[name].flatMap((step) => step.answers);
  expect(answers('a long queue').filter(({ response }) => response.kind === 'waiting')).toHaveLength(1023);
  const searches = answers('long searches for a place')
    .filter(({ response }) => response.slot === 1 && response.kind !== 'released')
    .map(({ response, cycles }) => (response.kind === 'waiting' ? cycles - 4 : response.kind));
  expect([...new Set(searches)]).toEqual([2, 3, 4, 5, 6, 7, 8, 'aborted']);
});

it('says how to get Verilator', async () => {
  const { status, stderr } = await lockloom(verifyRtl([EXAMPLE]), { env: { PATH: folderWith() } });
  expect([status, stderr]).toEqual([2, expect.stringContaining('apt install verilator')]);
});

it.each([
  [['verify', '--rtl', EXAMPLE], '--rtl needs --top NAME'],
  [['verify', '--txns', '5'], '--txns needs --rtl'],
  [['verify', '--only', 'replay'], '--only replay needs --rtl'],
  [verifyRtl([EXAMPLE], '--runs', '5'), "--runs is for the emulator's own checks"],
  [verifyRtl([EXAMPLE], '--only', 'random'), '--only takes paths, stress or replay'],
  [['verify', '--only', 'stress'], '--only stress needs --rtl'],
  [verifyRtl([EXAMPLE], '--only', 'stress', '--txns', '2'), '--txns is for the replay'],
  [verifyRtl([EXAMPLE], '--only', 'stress', '--set', 'slots=2'), '--only stress does not read slots'],
  [verifyRtl([EXAMPLE], '--only', 'paths', '--seed', '2'), '--seed is for the replay'],
  [verifyRtl([EXAMPLE], '--set', 'platform=cpu'), 'cannot replay platform=cpu'],
  [verifyRtl([EXAMPLE], '--param', 'PROBE_LIMIT=2'), '--param cannot set PROBE_LIMIT'],
  [verifyRtl([EXAMPLE], '--vcd', EXAMPLE), 'it is an input of this command'],
  [verifyRtl([join(folderWith({ 'a.sv': Buffer.from('\ufeffmodule', 'utf16le') }), 'a.sv')]), 'it is UTF-16'],
  [verifyRtl(['gone.sv']), 'Cannot read gone.sv: no such file'],
])('refuses bad usage %#', async (args, message) => {
  expect(await lockloom(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
