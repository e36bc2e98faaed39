import fc from 'fast-check';
import { expect, it } from 'vitest';
import { outputWidth, paragraph, row, wrapped } from '../../src/emulation/report/layout.js';
import { start } from '../support/command.js';

const tooWide = (text) => text.split('\n').filter((line) => line.length > 80);

it('keeps every word whole and in order, and fills no line past the width', () => {
  const words = fc.array(fc.stringMatching(/^[a-z/.,é]{1,30}$/), { minLength: 1, maxLength: 40 });
  const property = fc.property(words, fc.integer({ min: 32, max: 100 }), (given, width) => {
    const lines = wrapped(given.join(' '), '  ', width).split('\n');
    expect(lines.flatMap((line) => line.trim().split(' '))).toEqual(given);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(width);
  });
  fc.assert(property, { seed: 1 });
});

it.each([
  '--set retries=8',
  '--engine compiled',
  '`a  b c`',
  '"my trace.csv"',
  '12.60 ms',
  'e\u0301\u00a0x',
  'npx lockloom sweep --vary slots=2,4 --out folder',
])('never breaks or changes %s', (whole) => {
  for (let width = 5; width < 30; width++) expect(wrapped(`one two ${whole}`, '', width)).toContain(whole);
});

it('keeps the lines and margins that a text has, and counts wide characters twice', () => {
  expect(wrapped('a b\n\n  c d e', '', 5)).toBe('a b\n\n  c d\n  e');
  expect(wrapped('漢字 漢字', '', 8)).toBe('漢字\n漢字');
});

it('wraps a row between its items, and a paragraph between its words', () => {
  const item = 'a b c d e f g h i j k l m n o p q r s t u';
  expect(row('Label', [item, item])).toEqual([`Label        ${item}`, `             ${item}`]);
  expect(paragraph('Label', `${item} ${item}`).map((line) => line.length)).toEqual([80, 28]);
});

it('follows a terminal, and takes 80 columns in a pipe', () => {
  expect([{}, { columns: 72 }, { columns: 300 }].map(outputWidth)).toEqual([80, 72, 100]);
});

it.each([['--help'], ['run --help'], ['settings'], ['run --set nothing=1'], ['run --engine a-very-fast-one-please']])(
  'prints `%s` within 80 columns',
  async (args) => {
    const { output, ended } = start(args.split(' '));
    await ended;
    expect(output.stdout + output.stderr).toContain('\n');
    expect(tooWide(output.stdout + output.stderr)).toEqual([]);
  },
);
