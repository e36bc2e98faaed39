// Renews the manual's generated tables, which stand between `<!-- table: NAME -->` and `<!-- end -->`. Build first.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { settingsAsMarkdown } from '../dist/cli/settings/list.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' });
export const PAGES = ['README.md', ...inDocs.filter((name) => name.endsWith('.md')).map((name) => join('docs', name))];

/** The members of the interface or object whose first line has `opening`, each with its comment and its source. */
function membersOf(file, opening) {
  const source = read(join('src', file));
  if (!source.includes(opening)) throw new Error(`${file} has no "${opening}".`);
  const [, body] = /\n(.*?)\n}/s.exec(source.slice(source.indexOf(opening)));
  const members = body.matchAll(/^ {2}(?:\/\*\*(.*?)\*\/\n {2})?(?:readonly )?(\w+)((?:(?!\n {2}[\w/]).)*)/gms);
  return [...members].map(([, comment, name, rest]) => {
    if (!comment) throw new Error(`${name} in ${file} needs a comment, which becomes its row in the manual.`);
    return { name, rest, text: comment.replace(/\s*\n\s*\*?\s*/g, ' ').trim() };
  });
}

const code = (name) => `\`${name}\``;
const table = (heads, rows) =>
  [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

const described = (heads, file, opening) =>
  table(
    heads,
    membersOf(file, opening).map(({ name, text }) => [code(name), text]),
  );

function events() {
  const fieldsOf = (type) => {
    const own = [...type.replace(/(?<=\w: )(readonly )?\{.*\}/g, '').matchAll(/readonly (\w+)\??:/g)].map(
      ([, name]) => name,
    );
    return [...(type.includes('InSlot') ? ['agent', 'slot'] : []), ...own].map(code).join(', ');
  };
  const kinds = membersOf('protocol/observed.ts', 'interface Payloads');
  return table(
    ['`kind`', 'Meaning', 'Fields'],
    kinds.map(({ name, text, rest }) => [code(name), text, fieldsOf(rest)]),
  );
}

const TABLES = {
  settings: settingsAsMarkdown,
  events,
  result: () => described(['Field of `result`', 'Meaning'], 'analysis/result.ts', 'interface Result '),
  caveats: () => described(['`kind`', 'When'], 'analysis/caveats/caveats.ts', 'const FINDERS'),
  problems: () => described(['`kind`', 'What happens'], 'analysis/diagnosis/problems.ts', 'const SIGNS'),
  ports: () => described(['Port', 'Use'], 'machines/lock-agent.ts', 'interface LockAgentPorts'),
  registers: () => described(['Register', 'Holds'], 'machines/lock-agent.ts', 'interface LockAgentRegisters'),
};

/** A page as it should be. */
export const renewed = (page) =>
  read(page).replace(
    /(<!-- table: (\w+) -->).*?(<!-- end -->)/gs,
    (_, start, name, end) => `${start}\n\n${TABLES[name]()}\n\n${end}`,
  );

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const page of PAGES.filter((page) => renewed(page) !== read(page))) {
    writeFileSync(join(ROOT, page), renewed(page));
    console.log(`Renewed ${page}.`);
  }
}
