import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PAGES, ROOT, read, renewed } from '../scripts/tables.mjs';
import { folderWith } from './files/scratch.js';
import { lockloom } from './support/command.js';

const exists = (path) => existsSync(join(ROOT, path));

const anchorsOf = (page) =>
  (read(page).match(/(?<=^#+ ).*/gm) ?? []).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

it('links only to files and headings that exist', () => {
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      to: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(({ to, anchor }) => !exists(to) || (anchor && !anchorsOf(to).includes(anchor)))).toEqual([]);
});

it('has every page in the README or in the page for contributors', () => {
  const contents = read('README.md') + read('docs/development/README.md');
  expect(PAGES.slice(1).filter((page) => !contents.includes(`${page.split('/').at(-1)})`))).toEqual([]);
});

it('names only source files that exist', () => {
  const inArchitecture = read('docs/development/architecture.md').match(/(?<=`)(?!test\/)[\w/-]+\/[\w-]+\.ts(?=`)/g);
  const fromRoot = PAGES.flatMap((page) => read(page).match(/\b(src|test|scripts|bench)\/[\w/.-]+\.(ts|mjs)\b/g) ?? []);
  expect(Math.min(inArchitecture.length, fromRoot.length)).toBeGreaterThan(20);
  expect([...inArchitecture.map((path) => join('src', path)), ...fromRoot].filter((path) => !exists(path))).toEqual([]);
});

it('is named by the source only where it has a page', () => {
  const files = ['src', 'scripts', 'examples'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const named = files
    .filter((file) => /\.(tsx?|mjs|sv)$/.test(file))
    .flatMap((file) => read(file).match(/\bdocs\/[\w/-]+\.md/g) ?? []);
  expect(named.length).toBeGreaterThan(15);
  expect(named.filter((page) => !exists(page))).toEqual([]);
});

it('has its generated tables up to date', () => {
  for (const page of PAGES) expect(read(page), `${page} is stale: npm run tables`).toBe(renewed(page));
});

describe('the commands', () => {
  const commandsIn = (text) =>
    [...text.replace(/ \\\n/g, '').matchAll(/npx lockloom ([^`#\n]+)/g)].map(([, line]) => line.trim().split(/\s+/));

  it('have only flags that --help lists', async () => {
    const all = PAGES.flatMap((page) => commandsIn(read(page)));
    const nameOf = (args) => args.slice(0, args[0] === 'trace' ? 2 : 1).join(' ');
    for (const name of new Set(all.map(nameOf))) {
      const listed = (await lockloom([...name.split(' '), '--help'])).stdout.match(/--[\w-]+/g);
      const used = all.filter((args) => nameOf(args) === name).flatMap((args) => args.filter((it) => /^--/.test(it)));
      expect(listed, name).toEqual(expect.arrayContaining(used));
    }
  });

  /** These take long however short their runs are. */
  const isSlow = (args) => ['verify', 'reproduce', 'tune'].includes(args[0]);
  const keepsServing = (args) => args[0] === 'inspect' && !args.includes('--out');
  /** These need a database, Verilator, or files that the reader builds up. Each has a test of its own. */
  const TESTED_ELSEWHERE = /(databases|rtl|machines-tutorial)\.md$/;

  const isGuide = (page) =>
    (/README|guides/.test(page) && read(page).includes('npx lockloom')) || read(page).includes('```text');

  /** A command whose output is not shown only has to work, so a few transactions do. */
  function quickly(args, isShown) {
    const asItIs = isShown || !['run', 'sweep', 'inspect'].includes(args[0]);
    return [
      ...args,
      ...(asItIs ? [] : ['--txns', '2', ...(args[0] === 'sweep' ? ['--seeds', '1'] : [])]),
      ...(['run', 'sweep'].includes(args[0]) ? ['--engine', 'compiled', '--threads', '1'] : []),
    ];
  }

  // A block after "Save this as `NAME`:" is a file. A `text` block holds lines that the last command before it prints.
  it.each(PAGES.filter((page) => isGuide(page) && !TESTED_ELSEWHERE.test(page)))(
    'of %s work, and print what it shows',
    async (page) => {
      expect.hasAssertions();
      const cwd = folderWith({});
      const blocks = [...read(page).matchAll(/(?:Save\sthis\sas\s`(\S+)`:\s+)?^```(\w*)\n(.*?)^```/gms)];
      for (const [n, [, file, language, text]] of blocks.entries()) {
        if (file) writeFileSync(join(cwd, file), text);
        const commands =
          language === 'sh' ? commandsIn(text).filter((args) => !isSlow(args) && !keepsServing(args)) : [];
        for (const command of commands) {
          const shown = command === commands.at(-1) && blocks[n + 1]?.[2] === 'text' ? blocks[n + 1][3] : undefined;
          const savedAs = command.at(-2) === '>' ? command.at(-1) : undefined;
          const args = quickly(savedAs ? command.slice(0, -2) : command, shown !== undefined);
          const { status, stdout, stderr } = await lockloom(args, { cwd });
          expect(status, `${command.join(' ')}\n${stderr}`).toBe(0);
          if (savedAs) writeFileSync(join(cwd, savedAs), stdout);
          if (shown) expect(stdout.split('\n')).toEqual(expect.arrayContaining(shown.trimEnd().split('\n')));
        }
      }
    },
    120_000,
  );
});
