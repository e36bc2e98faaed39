import { readdirSync, readFileSync } from 'node:fs';
import ELK from 'elkjs';
import { expect, it } from 'vitest';
import { builtInCharts } from '../../../src/inspector/page/charts/built-in.js';
import { layOut } from '../../../src/inspector/page/charts/layout.js';
import { statechartPictures } from '../../../src/inspector/page/charts/pictures.js';
import { chartOf } from '../../../src/inspector/views/chart.js';
import { ALL_MACHINES } from '../../../src/machines/machines.js';
import { useBrowser } from '../../support/browser.js';
import { ORNATE } from '../ornate-chart.js';

const openPage = useBrowser();
const docs = (path) => new URL(`../../../docs/${path}`, import.meta.url);

it('has a current picture of every machine in the manual', async () => {
  const pictures = await statechartPictures();
  expect(readdirSync(docs('statecharts')).sort()).toEqual(
    Object.keys(ALL_MACHINES)
      .map((name) => `${name}.svg`)
      .sort(),
  );
  for (const [name, svg] of pictures) {
    expect(readFileSync(docs(`statecharts/${name}`), 'utf8'), `${name} is stale: npm run statecharts`).toBe(svg);
    expect(readFileSync(docs('reference/statecharts.md'), 'utf8')).toContain(`(../statecharts/${name})`);
  }
});

it('draws every transition and guard, with no box on another', async () => {
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  for (const chart of [...builtInCharts(), chartOf(ORNATE)]) {
    const { states, edges } = await layOut(new ELK(), chart, 'guards');
    expect([...new Set(edges.flatMap(({ arrows }) => arrows))].sort()).toEqual(chart.arrows.map(({ id }) => id).sort());
    const lines = edges.flatMap((edge) => edge.lines);
    for (const { id, guard } of chart.arrows)
      if (guard)
        expect(lines.flatMap(({ arrow, text }) => (arrow === id ? text : [])).join(' ')).toContain(`[${guard}]`);
    const boxes = [...states.filter(({ outer }) => !outer), ...edges.map(({ label }) => label)];
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
  }
});

it('has pictures that a browser can show', async () => {
  const page = await openPage('about:blank');
  for (const name of readdirSync(docs('statecharts'))) {
    await page.setContent(
      `<img src="data:image/svg+xml;base64,${readFileSync(docs(`statecharts/${name}`), 'base64')}">`,
    );
    expect(await page.$eval('img', (image) => image.naturalWidth), name).toBeGreaterThan(0);
  }
});
