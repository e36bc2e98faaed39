import { renderToString } from 'preact-render-to-string';
import { builtInDrawings } from './built-in.js';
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
  for (const drawing of await builtInDrawings('actions')) {
    const svg = renderToString(
      <Statechart drawing={drawing}>
        <style>{STYLE}</style>
        <rect class="paper" width="100%" height="100%" />
      </Statechart>,
    );
    pictures.set(`${drawing.chart.id}.svg`, `${svg.replaceAll('<g ', '\n<g ')}\n`);
  }
  return pictures;
}
