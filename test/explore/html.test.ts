import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { barChart, curveChart, scatterChart, shareGrid } from '../../src/explore/html/charts.js';
import { figure, page, table } from '../../src/explore/html/page.js';

test("users' text stays text in the page, its tables and every kind of chart", () => {
  const text = `"'></title></svg><script>alert(1)</script><img src=x>&amp;`;
  const y = { label: text };
  const data = [text, 'b'].map((series) => ({ group: text, series, value: 2, min: 1, max: 3 }));
  const charts = [
    barChart({ title: text, xLabel: text, y, data }),
    curveChart({ title: text, x: y, y, data: [{ x: 1, y: 1, series: text, curve: text, label: text }] }),
    scatterChart({ title: text, x: y, y, data: [{ x: 1, y: 1, label: text, tag: text, front: true }] }),
    shareGrid({ title: text, data: [{ row: text, column: text, share: 0.5 }] }),
  ];
  const figures = charts.map((chart) => figure(chart, text));
  const markup = page(text, table([{ title: text, cell: (row) => row }], [text]), figures);
  expect(markup).not.toMatch(/<script|<img/);
  const { document } = parseHTML(markup);
  expect(document.querySelector('td').textContent).toBe(text);
  const drawn = [...document.querySelectorAll('figure > svg')];
  expect(drawn.map((svg) => svg.textContent.includes(text))).toEqual([true, true, true, true]);
});
