// The last step of compiling. V8 reads an imported or exported name anew at each use, since its module might change it,
// but it folds a private constant into the code. So each of our modules gets private constants for those names.
// That needs no import circles and no `export let`, and the source has neither.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const DIST = new URL('../dist/', import.meta.url);
const SUFFIX = '$shared';

/** What it adds to an import stays on that line, so that line numbers hold. */
function bind(source) {
  const exported = [];
  const bound = source
    .replace(/^import \{([^}]*)\} from ('\.[^']*');$/gm, (_, list, path) => {
      const names = [...list.matchAll(/([\w$]+)(?: as ([\w$]+))?/g)].map(([, name, local = name]) => ({ name, local }));
      const imports = names.map(({ name, local }) => `${name} as ${local}${SUFFIX}`);
      const constants = names.map(({ local }) => `const ${local} = ${local}${SUFFIX};`);
      return `import { ${imports.join(', ')} } from ${path}; ${constants.join(' ')}`;
    })
    .replace(/^export (const ([\w$]+) =)/gm, (_, declaration, name) => {
      exported.push(`const ${name}${SUFFIX} = ${name}; export { ${name}${SUFFIX} as ${name} };\n`);
      return declaration;
    });
  return bound + exported.join('');
}

for (const path of readdirSync(DIST, { recursive: true })) {
  if (!path.endsWith('.js') || /^inspector.page/.test(path)) continue;
  const file = new URL(path, DIST);
  const source = readFileSync(file, 'utf8');
  if (!source.includes(SUFFIX)) writeFileSync(file, bind(source));
}
