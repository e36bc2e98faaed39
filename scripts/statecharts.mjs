// Draws docs/statecharts/*.svg from the machine definitions.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';

const source = fileURLToPath(new URL('../src/inspector/page/charts/pictures.tsx', import.meta.url));
const folder = new URL('../docs/statecharts/', import.meta.url);

const pictures = await (await runnerImport(source)).module.statechartPictures();
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder);
for (const [name, svg] of pictures) writeFileSync(new URL(name, folder), svg);
console.log(`Wrote ${pictures.size} pictures to docs/statecharts.`);
