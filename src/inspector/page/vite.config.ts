import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { defineConfig, type Plugin } from 'vite';
import { builtInDrawings } from './charts/built-in.js';

const STATECHARTS = 'virtual:statecharts';

/** With these at hand, the page loads ELK only for a user's own chart. */
const drawings = await builtInDrawings('guards');

const statecharts: Plugin = {
  name: 'statecharts',
  resolveId: (id) => (id === STATECHARTS ? `\0${id}` : undefined),
  load: (id) => (id === `\0${STATECHARTS}` ? `export default ${JSON.stringify(drawings)};` : undefined),
};

/** Vite gathers the licences of scripts only. */
const fontLicence: Plugin = {
  name: 'font-licence',
  generateBundle() {
    const source = readFileSync(createRequire(import.meta.url).resolve('@expo-google-fonts/arimo/LICENSE_FONT'));
    this.emitFile({ type: 'asset', fileName: 'font-license.txt', source });
  },
};

export default defineConfig({
  base: './',
  logLevel: 'warn',
  plugins: [statecharts, fontLicence],
  build: {
    outDir: '../../../dist/inspector/page',
    emptyOutDir: true,
    assetsDir: '',
    license: { fileName: 'licenses.txt' },
  },
});
