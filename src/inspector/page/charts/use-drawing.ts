import builtIn from 'virtual:statecharts';
import ELK, { type ELK as Elk } from 'elkjs/lib/elk-api.js';
import servedUrl from 'elkjs/lib/elk-worker.min.js?url';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.js';
import type { Chart } from '../../api.js';
import { workerUrl } from '../file.js';
import type { Drawing } from './drawing.js';
import { layOut } from './layout.js';

/** The key is a chart's whole definition, so a drawing made at build time is never used for a chart that a user changed. */
const drawings = new Map<string, Drawing | string>(builtIn.map((drawing) => [JSON.stringify(drawing.chart), drawing]));
/** ELK takes 1.6 MB, so it is loaded for the first chart that needs it, and in a worker. */
let elk: Elk | undefined;

const UNDER_WAY = 'Laying out the chart…';

/** The chart with a place for everything, or else words that say why it is not there. */
export function useDrawing(chart: Chart): Drawing | string {
  const definition = JSON.stringify(chart);
  const [, redraw] = useState({});
  useEffect(() => {
    if (drawings.has(definition)) return;
    elk ??= new ELK({ workerUrl: workerUrl('layout') ?? servedUrl, algorithms: ['layered'] });
    void layOut(elk, chart, 'guards')
      .catch((error) => `This chart could not be laid out: ${messageOf(error)}`)
      .then((drawing) => {
        drawings.set(definition, drawing);
        redraw({});
      });
  }, [definition]);
  return drawings.get(definition) ?? UNDER_WAY;
}
