import ELK, { type ElkExtendedEdge, type ElkNode, type ElkShape } from 'elkjs';
import {
  type Arrow,
  type Box,
  type Chart,
  type Drawing,
  type Edge,
  LABEL_FONT,
  LINE_HEIGHT,
  STATE_FONT,
  STATE_HEIGHT,
} from './drawing.js';

/** The page has room for guards only, and names the actions of the transition that is lit. */
type Detail = 'guards' | 'actions';

const START = '(start)';
/** Room for each arrow head on the side of a state. */
const PORT_SPACING = 12;

const OPTIONS = {
  'elk.algorithm': 'layered',

  'elk.padding': '[top=4,left=6,bottom=6,right=6]',
  'elk.layered.cycleBreaking.strategy': 'DEPTH_FIRST',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
  'elk.layered.thoroughness': '30',
  'elk.layered.spacing.nodeNodeBetweenLayers': '6',
  'elk.layered.spacing.edgeNodeBetweenLayers': '8',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '6',
  'elk.spacing.nodeNode': '14',
  'elk.spacing.edgeNode': '10',
  'elk.spacing.edgeEdge': '14',
  'elk.spacing.edgeLabel': '3',
  'elk.spacing.nodeSelfLoop': '16',
};

/** A little over the width in Arimo or Arial. There is no browser to measure with, and the result must not depend on one. */
function textWidth(text: string, font: number): number {
  const ems = (char: string): number =>
    /[ijlftrI ,./[\]]/.test(char) ? 0.31 : /[mwMW]/.test(char) ? 0.92 : /[A-Z]/.test(char) ? 0.73 : 0.57;
  return Math.ceil([...text].reduce((sum, char) => sum + ems(char), 0) * font);
}

function linesOf({ id, event, guard, choice, actions }: Arrow, detail: Detail): Edge['lines'] {
  const condition = guard ? `[${guard}]` : choice && '[else]';
  const text = [choice, event === 'tick' ? null : event, condition].filter(Boolean).join(' ');
  const effects =
    detail === 'actions' ? actions.map((action) => ({ arrow: id, text: `/ ${action}`, minor: true })) : [];
  return [...(text ? [{ arrow: id, text, minor: false }] : []), ...effects];
}

function boxOf({ x = 0, y = 0, width = 0, height = 0 }: ElkShape = {}): Box {
  return { x: Math.round(x), y: Math.round(y), width: Math.round(width), height: Math.round(height) };
}

async function layOutTowards(direction: string, chart: Chart, detail: Detail): Promise<Drawing> {
  const states = chart.states.map(({ name, actions }) => ({ name, notes: detail === 'actions' ? actions : [] }));
  const pairs = new Map(chart.arrows.map(({ source, target }) => [`${source} ${target}`, { source, target }]));
  const bundles = [{ source: START, target: chart.initial }, ...pairs.values()].map(({ source, target }) => {
    const arrows = chart.arrows.filter((arrow) => arrow.source === source && arrow.target === target);
    return {
      source,
      target,
      arrows: arrows.map(({ id }) => id),
      lines: arrows.flatMap((arrow) => linesOf(arrow, detail)),
    };
  });
  const edgesAt = (name: string): number =>
    bundles.filter(({ source, target }) => source === name || target === name).length;
  const nodes = states.map(
    ({ name, notes }): ElkNode => ({
      id: name,
      width: 20 + Math.max(textWidth(name, STATE_FONT), ...notes.map((note) => textWidth(note, LABEL_FONT))),
      height: Math.max(
        STATE_HEIGHT + notes.length * LINE_HEIGHT,
        direction === 'RIGHT' ? edgesAt(name) * PORT_SPACING : 0,
      ),
    }),
  );
  const edges = bundles.map(({ source, target, lines }, n): ElkExtendedEdge => {
    const width = 4 + Math.max(...lines.map(({ text }) => textWidth(text, LABEL_FONT)));
    const layoutOptions = { 'elk.edgeLabels.inline': String(source !== target) };
    const label = { text: 'label', width, height: lines.length * LINE_HEIGHT, layoutOptions };
    return { id: `edge${n}`, sources: [source], targets: [target], labels: lines.length > 0 ? [label] : [] };
  });
  const children = [{ id: START, width: 8, height: 8 }, ...nodes];
  const graph: ElkNode = await new ELK().layout({
    id: chart.id,
    layoutOptions: { ...OPTIONS, 'elk.direction': direction },
    children,
    edges,
  });
  const [start, ...boxes] = (graph.children ?? []).map(boxOf);
  const { width, height } = boxOf(graph);
  return {
    chart,
    width,
    height,
    start: { x: start.x + start.width / 2, y: start.y + start.height / 2 },
    states: states.map((state, n) => ({ ...state, ...boxes[n] })),
    edges: (graph.edges ?? []).map(({ sections = [], labels }, n) => ({
      arrows: bundles[n].arrows,
      lines: bundles[n].lines,
      label: boxOf(labels?.[0]),
      points: sections
        .flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint])
        .map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) })),
    })),
  };
}

/** Downwards or rightwards, whichever fits a square better. */
export async function layOut(chart: Chart, detail: Detail): Promise<Drawing> {
  const [down, right] = await Promise.all(
    ['DOWN', 'RIGHT'].map((direction) => layOutTowards(direction, chart, detail)),
  );
  const side = ({ width, height }: Drawing): number => Math.max(width, height);
  return side(right) < side(down) ? right : down;
}
