import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openOutput } from '../../src/files/output-file.js';
import { InputError, RunError } from '../../src/protocol/errors.js';
import { folderWith } from './scratch.js';

describe('an output file', () => {
  it.each([
    ['commit', `${'é'.repeat(100_000)}!?`],
    ['discard', 'earlier'],
  ])('leaves the earlier file alone until %s, and nothing beside it', (ending, content) => {
    const folder = folderWith({ out: 'earlier' });
    const output = openOutput(join(folder, 'out'));
    for (const part of ['é'.repeat(100_000), '!', Buffer.from('?')]) output.write(part);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('earlier');
    output[ending]();
    output.discard();
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe(content);
    expect(readdirSync(folder)).toEqual(['out']);
  });

  it('writes through a link', () => {
    const folder = folderWith({ real: 'earlier' });
    symlinkSync(join(folder, 'real'), join(folder, 'link'));
    const output = openOutput(join(folder, 'link'));
    output.write('new');
    output.commit();
    expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
    expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('new');
  });

  it.each([
    ['trace', 'it is a folder'],
    ['none/out', 'does not exist'],
    ['config.yaml', 'it is an input'],
    ['link', 'it is an input'],
    ['trace/h1.csv', 'it is an input'],
    ['trace/h2.csv', 'it would become a part of the trace'],
  ])('refuses %s', (name, cause) => {
    const folder = folderWith({ 'trace/h1.csv': '', 'config.yaml': '' });
    symlinkSync(join(folder, 'config.yaml'), join(folder, 'link'));
    const open = () => openOutput(join(folder, name), [join(folder, 'trace'), join(folder, 'config.yaml')]);
    expect(open).toThrow(InputError);
    expect(open).toThrow(cause);
  });

  it.skipIf(!existsSync('/dev/full'))('names a full disk', () => {
    const output = openOutput('/dev/full');
    output.write('text');
    expect(() => output.commit()).toThrow(new RunError('Cannot write /dev/full: the disk is full.'));
  });
});
