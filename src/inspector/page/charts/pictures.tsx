import { renderToString } from 'preact-render-to-string';
import { machineCharts } from './chart-of.js';
import { layOut } from './layout.js';
import { Statechart } from './statechart.js';

/** On white, since a picture does not know the colours of the page that shows it. */
const STYLE = `
.paper, .label rect { fill: #fff }
text, .start { fill: #1b2330 }
.minor { fill: #5a6678; font-style: italic }
.state rect { fill: #eaf1fd; stroke: #2f6fde }
.edge polyline { fill: none; stroke: #5a6678 }
.edge path { fill: #5a6678 }
`;

/** The pictures of the manual, by file name. */
export async function statechartPictures(): Promise<Map<string, string>> {
  const pictures = new Map<string, string>();
  for (const chart of machineCharts()) {
    const svg = renderToString(
      <Statechart drawing={await layOut(chart, 'actions')}>
        <style>{STYLE}</style>
        <rect class="paper" width="100%" height="100%" />
      </Statechart>,
    );
    pictures.set(`${chart.id}.svg`, `${svg.replaceAll('<g ', '\n<g ')}\n`);
  }
  return pictures;
}
