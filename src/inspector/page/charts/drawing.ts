export interface Arrow {
  readonly id: string;
  readonly source: string;
  readonly target: string;
  readonly event: string;
  readonly guard: string | null;
  /** The place, from 1, among several choices on one event. `null` for an only choice. */
  readonly choice: number | null;
  readonly actions: readonly string[];
}

export interface Chart {
  readonly id: string;
  readonly initial: string;
  readonly states: readonly { readonly name: string; readonly actions: readonly string[] }[];
  readonly arrows: readonly Arrow[];
}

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

/** A chart with a place for everything. */
export interface Drawing {
  readonly chart: Chart;
  readonly width: number;
  readonly height: number;
  readonly start: Point;
  readonly states: readonly (Box & { readonly name: string; readonly notes: readonly string[] })[];
  readonly edges: readonly Edge[];
}

export const STATE_FONT = 13;
export const LABEL_FONT = 12;
export const LINE_HEIGHT = 13;
export const STATE_HEIGHT = 20;
