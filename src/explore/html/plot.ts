import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, html } from './markup.js';
import { seriesColour, THEME_CSS } from './theme.js';

const FONT_PX = 12;
const LEGEND_ROW_PX = 20;
const SWATCH_PX = 12;

/** There is no layout engine here, so this is a guess on the wide side. */
export const textWidthPx = (text: string): number => text.length * FONT_PX * 0.64;

function legendOf(series: readonly string[], widthPx: number): { legend: Html[]; heightPx: number } {
  let [x, y] = [0, 0];
  const legend = series.map((name, n) => {
    const itemPx = SWATCH_PX + textWidthPx(name) + 20;
    if (x > 0 && x + itemPx > widthPx) [x, y] = [0, y + LEGEND_ROW_PX];
    const item = html`<g transform="translate(${Math.round(x) + 4},${y + 4})"><rect width="${SWATCH_PX}" height="${SWATCH_PX}" rx="2" fill="${seriesColour(n)}"/><text x="${SWATCH_PX + 5}" y="10.5">${name}</text></g>`;
    x += itemPx;
    return item;
  });
  return { legend, heightPx: series.length === 0 ? 0 : y + LEGEND_ROW_PX + 4 };
}

/** The DOM that Plot draws into does not escape attributes in full, so the markup is written here. */
function markupOf(node: Node): Html {
  if (node.nodeType !== node.ELEMENT_NODE) return html`${node.textContent ?? ''}`;
  const { localName, attributes, childNodes } = node as Element;
  if (localName === 'style') return html``;
  const rounded = (value: string): string => value.replace(/(\.\d\d)\d{5,}/g, '$1');
  const pairs = Array.from(attributes, ({ name, value }) => html` ${name}="${rounded(value)}"`);
  return html`<${localName}${pairs}>${Array.from(childNodes, markupOf)}</${localName}>`;
}

/**
 * Any Observable Plot as one inline SVG in the page's colours. `series` is the domain of the colour scale, and with two
 * or more names it gets a legend. `title` is for screen readers.
 */
export function renderPlot(title: string, options: Plot.PlotOptions, series: readonly string[] = []): Html {
  const { width = 760, height = 320 } = options;
  const { document } = parseHTML('<html></html>');
  const color = series.length > 0 ? { domain: series, range: series.map((_, n) => seriesColour(n)) } : undefined;
  const drawn = Plot.plot({ color, ...options, width, height, document });
  drawn.setAttribute('font-size', String(FONT_PX));
  const { legend, heightPx } = legendOf(series.length > 1 ? series : [], width);
  const size = html`width="${width}" height="${height + heightPx}" viewBox="0 0 ${width} ${height + heightPx}"`;
  return html`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${title}" ${size} fill="currentColor" font-family="system-ui, sans-serif" font-size="${FONT_PX}">${legend}<g transform="translate(0,${heightPx})">${markupOf(drawn)}</g></svg>`;
}

/** A chart as a file of its own, light and dark. */
export function svgFile(chart: Html): string {
  const style = new Html(`<style>${THEME_CSS}:root{color:var(--ink);background:var(--paper)}</style>`);
  return `${chart.markup.replace('>', () => `>${style.markup}`)}\n`;
}
