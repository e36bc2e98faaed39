import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFlagOf } from '../../src/verify/rtl/file-list.js';
import { parsePortNames, spelt } from '../../src/verify/rtl/port-names.js';
import { macrosOf, portsIn, requirePorts, USUAL_WIDTHS } from '../../src/verify/rtl/ports.js';
import { PAPER } from '../../src/verify/variants.js';
import { useFolders } from '../support/rtl.js';

const SHAPE = { ...PAPER, tableEntries: 16, waitQueueEntries: 4, probeLimit: 2, ...USUAL_WIDTHS };
const FIELDS = { valid: 1, kind: 2, mode: 3, entry: 4, agent: 4, slot: 6, index: 9 };
const port = (name, direction = 'input', bits = 1) => ({ name, direction, bits });
const OURS = [
  ...['clk', 'rst', 'resp_ready'].map((name) => port(name)),
  port('req_ready', 'output'),
  ...Object.entries(FIELDS).flatMap(([field, bits]) => [
    port(`req_${field}`, 'input', bits),
    port(`resp_${field}`, 'output', bits),
  ]),
];
const renamed = (names) => OURS.map((each) => ({ ...each, name: names[each.name] ?? each.name }));
const wire = (ports, ...given) => requirePorts('top', ports, SHAPE, parsePortNames(given));

describe("a design's ports", () => {
  it.each([
    [
      'SpinalHDL',
      ({ name }) => ({ clk: 'clk', rst: 'reset' })[name] ?? `io_${name.replace(/_(?!valid|ready)/, '_payload_')}`,
    ],
    [
      'Chisel',
      ({ name }) => ({ clk: 'clock', rst: 'reset' })[name] ?? `io_${name.replace(/_(?!valid|ready)/, '_bits_')}`,
    ],
    ['suffixes', ({ name, direction }) => `${name}_${direction[0]}`],
    ['prefixes, in capitals', ({ name, direction }) => `${direction[0]}_${name.replace('resp', 'rsp')}`.toUpperCase()],
  ])('are recognised in the style of %s', (_, nameOf) => {
    const wiring = wire(OURS.map((each) => ({ ...each, name: nameOf(each) })));
    expect(OURS.map(({ name }) => spelt(wiring.get(name)))).toEqual(OURS.map(nameOf));
  });

  it.each(['rst_n', 'resetn', 'aresetn', 'rst_ni', 'nRST', 'io_reset_n', 'ap_rst_n'])(
    'may have the active-low reset %s',
    (rst) => {
      expect(macrosOf(wire(renamed({ rst })))).toEqual(
        expect.arrayContaining([`LOCKLOOM_PORT_rst=${rst}`, 'LOCKLOOM_INVERTED_rst=1u']),
      );
    },
  );

  it('go by --ports before any other rule', () => {
    const wiring = wire(renamed({ rst: 'rst_n', req_valid: 'go' }), 'rst=rst_n, req_valid=go', 'req_mode=!req_mode');
    expect(['rst', 'req_valid'].map((name) => spelt(wiring.get(name)))).toEqual(['rst_n', 'go']);
    expect(macrosOf(wiring)).toContain('LOCKLOOM_INVERTED_req_mode=7u');
  });

  it('keep their own names where Verilator spells them otherwise', () => {
    expect(portsIn('VL_IN8(&s___05Fvalid,0,0);\nVL_OUT16(&__SYM__delete,8,0);')).toEqual([
      { name: 's__valid', member: 's___05Fvalid', direction: 'input', bits: 1 },
      { name: 'delete', member: '__SYM__delete', direction: 'output', bits: 9 },
    ]);
  });

  it.each([
    [renamed({ req_valid: 's_axis_tvalid' }), [], /drive the input s_axis_tvalid\.\n.*--ports req_valid=NAME\n/],
    [[...renamed({ rst: 'reset' }), port('rst_n')], [], /input rst is missing.*--ports rst=NAME/s],
    [[...OURS, port('scan')], [], /input scan\. Tie it off in a wrapper/],
    [OURS, ['rst=clear'], /--ports names clear, but the free ports of top are clk, rst/],
    [OURS, ['rst=clk,clk=clk'], /--ports names clk, but the free ports of top are rst/],
    [renamed({ rst: 'clear' }), ['clear=rst'], /clear on the left of =/],
    [OURS, ['rst=rst', 'rst=!rst'], /names rst twice/],
    [OURS, ['rst'], /takes OURS=YOURS/],
  ])('are refused in case %#', (ports, given, message) => expect(() => wire(ports, ...given)).toThrow(message));
});

describe('a file list', () => {
  const folderWith = useFolders();

  it.each([
    ['rtl/a.sv', { flag: '-f', ambiguous: undefined }],
    ['+incdir+rtl+other\n$ROOT/a.sv', { flag: '-f', ambiguous: undefined }],
    ['// not rtl/a.sv\n/* nor rtl */ ../rtl/a.sv', { flag: '-F', ambiguous: undefined }],
    ['b.sv', { flag: '-F', ambiguous: 'b.sv' }],
  ])('with %j is read as %j', (list, expected) => {
    const cwd = folderWith({ 'rtl/a.sv': '', 'b.sv': '', 'sim/b.sv': '', 'sim/all.f': list });
    expect(listFlagOf(join(cwd, 'sim/all.f'), cwd)).toEqual(expected);
  });
});
