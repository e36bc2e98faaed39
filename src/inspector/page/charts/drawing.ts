import type { Chart, ChartState } from '../../api.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** One line on the page for all the transitions between two states, each with its own lines of the label. */
export interface Edge {
  readonly arrows: readonly string[];
  readonly points: readonly Point[];
  readonly label: Box;
  readonly lines: readonly { readonly arrow: string; readonly text: string; readonly minor: boolean }[];
}

export interface StateBox extends Box, Pick<ChartState, 'name' | 'type'> {
  readonly title: string;
  readonly notes: readonly string[];
  /** It holds other states, so its title stands at the top. */
  readonly outer: boolean;
}

/** A chart with a place for everything. */
export interface Drawing {
  readonly chart: Chart;
  readonly width: number;
  readonly height: number;
  /** The dots from which arrows lead to the initial states. */
  readonly starts: readonly Point[];
  /** A state comes before those that it holds. */
  readonly states: readonly StateBox[];
  readonly edges: readonly Edge[];
}

export const STATE_FONT = 13;
export const LABEL_FONT = 12;
export const LINE_HEIGHT = 13;
export const STATE_HEIGHT = 20;
