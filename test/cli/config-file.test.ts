import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readConfig } from '../../src/cli/shared/config-file.js';
import { InputError } from '../../src/protocol/errors.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { ENCODINGS, fileWith } from '../files/scratch.js';

const read = (content) => readConfig(fileWith(content, 'config'));

describe('a config file', () => {
  it.each([
    'slots: 4\ntableEntries: 64K\n',
    '{\n\t// small\n\t"slots": 4,\n\t"tableEntries": 65536,\n}',
    '{"format":1,"slots":4,"tableEntries":65536}',
    'My first design\n\nSLOTS = 4;\ntable_entries="64k";\n',
    '```yaml\nslots: 4\ntableEntries: 64K\n```\n',
    'slots\t4\ntable-entries;65536\n',
    '---\n\tslots:4 # few\n\ttableEntries:\u00a065536\n',
  ])('may be written as %j', async (text) => {
    expect(await read(text)).toEqual({ slots: 4, tableEntries: 65536 });
  });

  it('lets a single number refine the design, wherever it stands', async () => {
    expect(await read('slots: 16\ndesign: 2a2t\n')).toEqual({ txnAgents: 2, slots: 16 });
  });

  it.each([
    ['seed: 8 // eight\nslots=2// two\n', { seed: 8, slots: 2 }],
    ['{\n"seed": 8, //eight\n"trace": "a // b" // c\n}', { seed: 8, trace: ['a // b'] }],
    ['trace: //server/a//b\n', { trace: ['//server/a//b'] }],
    ['burstLoad: 1\n', { burstLoad: true }],
    ['trace:\n  run=3.csv\nslots=2\n', { trace: ['run=3.csv'], slots: 2 }],
    ['config:\n  slots=2\n  columns: txn=a,\n    key=b+c\n', { slots: 2, columns: 'txn=a, key=b+c' }],
    ['columns: {txn: 1, key: [a, b]}\nmodes:\n  U: X\n  7: S\n', { columns: 'txn=1,key=a+b', modes: '7=S,U=X' }],
  ])('gives its values as they are meant in %j', async (text, settings) => {
    expect(await read(text)).toEqual(settings);
  });

  it('keeps a path that looks like a number', async () => {
    expect(await read('trace: [007, 1.50]')).toEqual({ trace: ['007', '1.50'] });
  });

  it('gives back the settings of a run, however its output was saved', async () => {
    const given = fc.record({
      seed: fc.nat(2 ** 32 - 1),
      ycsbSkew: fc.double({ min: 0, max: 3, noNaN: true }),
      txns: fc.option(fc.integer({ min: 1, max: 1e9 })),
      trace: fc.array(fc.string({ unit: fc.constantFrom(...'a/\\é€ #:;="'), minLength: 1 }), { maxLength: 2 }),
    });
    const saving = fc.tuple(
      fc.constantFrom(...Object.values(ENCODINGS)),
      fc.constantFrom('', '  ', '\t'),
      fc.constantFrom('\n', '\r\n'),
    );
    const property = fc.asyncProperty(given, saving, async (input, [encode, indent, lineEnd]) => {
      const config = resolveSettings(input);
      const text = JSON.stringify({ format: 1, config, result: { txns: {} }, host: {} }, null, indent);
      expect(await read(encode(text.replaceAll('\n', lineEnd)))).toEqual(config);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('meets any text with settings or an InputError', async () => {
    const piece = fc.constantFrom('slots', 'trace', 'config', 'format', '4', ': ', '\n', '  ', ...'{}[],"\'&*!?-|#a');
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 12 }), async (pieces) => {
      const settings = await read(pieces.join('')).catch((error) =>
        error instanceof InputError ? {} : Promise.reject(error),
      );
      expect(() => resolveSettings(settings)).not.toThrow();
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it.each([
    ['columns:\n\ttxn: a\n  key: b\n', 'indented with tabs and some with spaces'],
    ['seed: 1\nslotz: 4\n', 'line 2: Unknown setting "slotz". Did you mean slots?'],
    ['{\n"slots": 99\n}', 'line 2: slots must be a whole number from 1 to 64, not 99'],
    ['seed: 9007199254740993', 'not 9007199254740993'],
    ['clock: 200\n\nclockMHz: 250\n', 'line 3: clockMHz is already set on line 1'],
    ['{"slots": 4, "slots": 8}', 'slots is already set'],
    ['format: 2\nslots: 4\n', 'line 1: The file has format "2", and this lockloom reads format 1'],
    ['{"format": 2, "config": {}}', 'The file has format "2"'],
    ['config: {}\nslots: 4\n', 'line 2: slots stands beside "config"'],
    ['slots 4\nseed: 2\n', 'line 1: Not valid JSON or YAML'],
    ['slots 4 please\nseed: 2\n', 'line 1: Not valid JSON or YAML'],
    ['slots: 4\n---\nslots: 8\n', 'second document'],
    ['{"slots": 4', 'Not valid JSON or YAML'],
    ['- slots\n', 'line 1: Expected settings'],
    ['just some words\n', 'line 1: Expected settings'],
    ['', 'the file is empty'],
  ])('is refused as %j', async (text, message) => {
    await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
  });

  it('has a limit on its size', async () => {
    await expect(read('# filler\n'.repeat(200_000))).rejects.toThrow('at most 1048576 characters');
  });
});
