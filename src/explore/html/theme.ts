/** Colours of chart series, light and dark. They start from Okabe and Ito's set, which colour-blind readers tell apart. */
const SERIES = [
  ['#0072b2', '#56b4e9'],
  ['#e69f00', '#f0b43c'],
  ['#009e73', '#35c49c'],
  ['#cc79a7', '#e39ac3'],
  ['#d55e00', '#f5803c'],
  ['#7a5fc9', '#ad98f0'],
  ['#56b4e9', '#3b86c4'],
  ['#77706a', '#b0a9a2'],
] as const;

const COLOURS = {
  ink: ['#1d232a', '#e3e7eb'],
  paper: ['#ffffff', '#14181d'],
  muted: ['#5b6672', '#9aa6b2'],
  rule: ['#d9dee3', '#333c46'],
  panel: ['#f4f6f8', '#1e242b'],
  good: ['#0a7a4b', '#4fd09a'],
  bad: ['#b3261e', '#ff8f86'],
  ...Object.fromEntries(SERIES.map((pair, n) => [`series-${n}`, pair])),
};

export const MOST_SERIES = SERIES.length;

export const seriesColour = (n: number): string => `var(--series-${n % MOST_SERIES})`;

function variables(scheme: 0 | 1): string {
  return Object.entries(COLOURS)
    .map(([name, pair]) => `--${name}:${pair[scheme]}`)
    .join(';');
}

export const THEME_CSS = `:root{${variables(0)}}@media (prefers-color-scheme:dark){:root{${variables(1)}}}`;

export const PAGE_CSS = `${THEME_CSS}
:root { color-scheme: light dark; }
body { margin: 0 auto; padding: 2rem 1.25rem 4rem; max-width: 66rem; color: var(--ink); background: var(--paper);
  font: 15px/1.5 system-ui, sans-serif; }
h1 { font-size: 1.6rem; margin: 0 0 .5rem; }
h2 { font-size: 1.2rem; margin: 2.25rem 0 .5rem; padding-top: 1rem; border-top: 1px solid var(--rule); }
h1, p, li { overflow-wrap: anywhere; }
p { max-width: 50rem; }
code, pre { font: 13px/1.45 ui-monospace, monospace; }
pre { padding: .6rem .8rem; background: var(--panel); border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere; }
figure { margin: 1rem 0; overflow-x: auto; }
figure svg { display: block; }
figcaption, .muted { color: var(--muted); font-size: 13px; }
.side-by-side { display: flex; flex-wrap: wrap; gap: 0 1rem; }
.notice { padding: .5rem .8rem; border-left: 4px solid var(--bad); background: var(--panel); }
.good { color: var(--good); }
.bad { color: var(--bad); }
.scroll { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; border-bottom: 1px solid var(--rule); }
th { vertical-align: bottom; }
tbody tr:hover { background: var(--panel); }
.number { text-align: right; }
td.number { white-space: nowrap; }
summary { cursor: pointer; }`;
