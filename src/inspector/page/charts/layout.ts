import type { ELK, ElkExtendedEdge, ElkNode, ElkShape } from 'elkjs/lib/elk-api.js';
import type { Arrow, Chart, ChartState } from '../../api.js';
import {
  type Box,
  type Drawing,
  type Edge,
  LABEL_FONT,
  LINE_HEIGHT,
  STATE_FONT,
  STATE_HEIGHT,
  type StateBox,
} from './drawing.js';

/** The page has room for guards only, and names the actions of the transition that is lit. */
export type Detail = 'guards' | 'actions';

/** A longer label is broken before an `and` or an `or`. */
const LINE_CHARS = 36;
/** Room for each arrow head on the side of a state. */
const PORT_SPACING = 12;

const OPTIONS = {
  'elk.algorithm': 'layered',
  'elk.json.shapeCoords': 'ROOT',
  'elk.json.edgeCoords': 'ROOT',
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

function broken(text: string): string[] {
  const lines: string[] = [];
  for (const part of text.split(/ (?=(?:and|or) )/)) {
    const fits = lines.length > 0 && `${lines.at(-1)} ${part}`.length <= LINE_CHARS;
    lines.push(fits ? `${lines.pop()} ${part}` : part);
  }
  return lines;
}

function linesOf({ id, event, guard, choice, actions }: Arrow, detail: Detail): Edge['lines'] {
  const condition = guard ? `[${guard}]` : choice && '[else]';
  const cause = [choice, event === 'tick' ? null : event, condition].filter(Boolean).join(' ');
  const effects = detail === 'actions' ? actions.map((action) => `/ ${action}`) : [];
  return [
    ...(cause ? broken(cause) : []).map((text) => ({ arrow: id, text, minor: false })),
    ...effects.map((text) => ({ arrow: id, text, minor: true })),
  ];
}

function boxOf({ x = 0, y = 0, width = 0, height = 0 }: ElkShape = {}): Box {
  return { x: Math.round(x), y: Math.round(y), width: Math.round(width), height: Math.round(height) };
}

const statesFrom = (state: ChartState): ChartState[] => [state, ...state.states.flatMap(statesFrom)];
const nodesIn = ({ children = [] }: ElkNode): ElkNode[] => children.flatMap((node) => [node, ...nodesIn(node)]);
const stateId = (name: string): string => `state ${name}`;
const startId = (name: string): string => `start ${name}`;

interface Bundle {
  readonly source: string;
  readonly target: string;
  readonly arrows: Arrow[];
}

/** The arrows to the initial states, then one for all the transitions between two states. */
function bundlesOf({ root, arrows }: Chart): Bundle[] {
  const starts = statesFrom(root).flatMap(({ name, initial }) =>
    initial === null ? [] : { source: startId(name), target: stateId(initial), arrows: [] },
  );
  const pairs = new Map<string, Bundle>();
  for (const arrow of arrows) {
    for (const target of arrow.targets) {
      const pair = JSON.stringify([arrow.source, target]);
      const earlier = pairs.get(pair)?.arrows ?? [];
      pairs.set(pair, { source: stateId(arrow.source), target: stateId(target), arrows: [...earlier, arrow] });
    }
  }
  return [...starts, ...pairs.values()];
}

async function layOutTowards(direction: string, elk: ELK, chart: Chart, detail: Detail): Promise<Drawing> {
  const { root } = chart;
  const bundles = bundlesOf(chart);
  const lines = bundles.map(({ arrows }) => arrows.flatMap((arrow) => linesOf(arrow, detail)));
  const layoutOptions = { ...OPTIONS, 'elk.direction': direction };
  const edgesAt = (id: string): number => bundles.filter(({ source, target }) => source === id || target === id).length;
  const captions = new Map<string, Omit<StateBox, keyof Box>>();

  const childrenOf = ({ name, initial, states }: ChartState): ElkNode[] => [
    ...(initial === null ? [] : [{ id: startId(name), width: 8, height: 8 }]),
    ...states.map(nodeOf),
  ];
  function nodeOf(state: ChartState): ElkNode {
    const { name, type, actions, states } = state;
    const id = stateId(name);
    const title = name === '' ? chart.id : name.slice(name.lastIndexOf('.') + 1);
    const notes = [
      ...(type === 'atomic' || type === 'compound' ? [] : [type]),
      ...(detail === 'actions' ? actions : []),
    ];
    captions.set(id, { name, type, title, notes, outer: states.length > 0 });
    const width = 20 + Math.max(textWidth(title, STATE_FONT), ...notes.map((note) => textWidth(note, LABEL_FONT)));
    const height = STATE_HEIGHT + notes.length * LINE_HEIGHT;
    if (states.length === 0)
      return { id, width, height: Math.max(height, direction === 'RIGHT' ? edgesAt(id) * PORT_SPACING : 0) };
    const room = {
      'elk.padding': `[top=${height + 4},left=10,bottom=10,right=10]`,
      'elk.nodeSize.constraints': 'MINIMUM_SIZE',
      // ELK turns the graph, but not this size.
      'elk.nodeSize.minimum': direction === 'RIGHT' ? `(${width},0)` : `(0,${width})`,
    };
    return { id, layoutOptions: { ...layoutOptions, ...room }, children: childrenOf(state) };
  }

  const edges = bundles.map(({ source, target }, n): ElkExtendedEdge => {
    const width = 4 + Math.max(...lines[n].map(({ text }) => textWidth(text, LABEL_FONT)));
    const layoutOptions = { 'elk.edgeLabels.inline': String(source !== target) };
    const label = { text: 'label', width, height: lines[n].length * LINE_HEIGHT, layoutOptions };
    return { id: `edge${n}`, sources: [source], targets: [target], labels: lines[n].length > 0 ? [label] : [] };
  });
  // The machine has a box of its own only where there is something to say of it.
  const framed = root.type !== 'compound' || edgesAt(stateId('')) > 0;
  const children = framed ? [nodeOf(root)] : childrenOf(root);
  const nested = children.some((child) => child.children);
  const graph: ElkNode = await elk.layout({
    id: 'chart',
    layoutOptions: { ...layoutOptions, ...(nested && { 'elk.hierarchyHandling': 'INCLUDE_CHILDREN' }) },
    children,
    edges,
  });
  const { width, height } = boxOf(graph);
  const nodes = nodesIn(graph).map((node) => ({ caption: captions.get(node.id), box: boxOf(node) }));
  return {
    chart,
    width,
    height,
    starts: nodes.flatMap(({ caption, box }) => (caption ? [] : { x: box.x + 4, y: box.y + 4 })),
    states: nodes.flatMap(({ caption, box }) => (caption ? { ...caption, ...box } : [])),
    edges: (graph.edges ?? []).map(({ sections = [], labels }, n) => ({
      arrows: bundles[n].arrows.map(({ id }) => id),
      lines: lines[n],
      label: boxOf(labels?.[0]),
      points: sections
        .flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint])
        .map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y) })),
    })),
  };
}

/** Downwards or rightwards, whichever fits a square better. */
export async function layOut(elk: ELK, chart: Chart, detail: Detail): Promise<Drawing> {
  const [down, right] = await Promise.all(
    ['DOWN', 'RIGHT'].map((direction) => layOutTowards(direction, elk, chart, detail)),
  );
  const side = ({ width, height }: Drawing): number => Math.max(width, height);
  return side(right) < side(down) ? right : down;
}
