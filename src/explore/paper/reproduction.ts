import { InputError } from '../../protocol/errors.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { type Spread, spreadOf } from '../figures.js';
import { type Figure, type Range, rangeOf, type Unit } from './figure.js';
import { MOST_NODES } from './measured.js';
import type { Measurements, Plan } from './measurements.js';
import { FIGURES, PUBLISHED } from './published.js';

/** A published figure beside the emulated one. */
export interface Row {
  readonly section: string;
  readonly id: string;
  readonly label: string;
  readonly unit: Unit;
  /** Both ends are the same where the paper gives one number. */
  readonly published: Range;
  readonly emulated: Spread;
  /** 0 for what is worked out without a run. */
  readonly seeds: number;
  /** The emulated mean less the nearest published value, and that as a share of the published value. */
  readonly difference: number;
  readonly relativeError: number;
  readonly basis: 'fitted' | 'predicted' | 'outside the model';
  /** These two are `null` where agreement is by construction, and outside the model. */
  readonly tolerance: { readonly text: string; readonly accepts: Range } | null;
  readonly met: boolean | null;
}

/** What `lockloom reproduce --json` prints. */
export interface Reproduction {
  readonly format: 1;
  readonly firstSeed: number;
  readonly seeds: number;
  /** Settings that the user laid over every run. */
  readonly overrides: Plan['overrides'];
  /** The basic setting, on which each experiment builds. */
  readonly config: Settings;
  readonly rows: readonly Row[];
}

function sectionOf(figure: Figure): string {
  return Object.keys(PUBLISHED).find((section) => PUBLISHED[section].includes(figure)) ?? '';
}

/** The figures whose id, label or section holds one of the texts, in any letter case. With no text, all of them. */
export function selectFigures(texts: readonly string[], withLarge: boolean): readonly Figure[] {
  const offered = FIGURES.filter(({ large }) => withLarge || !large);
  const holds = (figure: Figure, text: string): boolean =>
    [figure.id, figure.label, sectionOf(figure)].some((name) => name.toLowerCase().includes(text.trim().toLowerCase()));
  const unknown = texts.find((text) => !FIGURES.some((figure) => holds(figure, text)));
  if (unknown !== undefined) {
    const sections = Object.keys(PUBLISHED).join('; ');
    throw new InputError(`No figure matches ${JSON.stringify(unknown)}. Name a design or a section: ${sections}.`);
  }
  const tooLarge = texts.find((text) => !offered.some((figure) => holds(figure, text)));
  if (tooLarge !== undefined) {
    throw new InputError(
      `The figures that match ${JSON.stringify(tooLarge)} have over ${MOST_NODES} nodes. Add --all.`,
    );
  }
  return texts.length === 0 ? offered : offered.filter((figure) => texts.some((text) => holds(figure, text)));
}

export function compare(figure: Figure, values: readonly number[]): Row {
  const { id, label, unit } = figure;
  const published = rangeOf(figure.published);
  const emulated = spreadOf(values);
  const nearest = Math.min(Math.max(emulated.mean, published[0]), published[1]);
  const difference = emulated.mean - nearest;
  const isOutside = !figure.fitted && figure.setups.some(({ outsideModel }) => outsideModel);
  const judgedBy = isOutside ? null : figure.tolerance;
  const tolerance = judgedBy && { text: judgedBy.text, accepts: judgedBy.accepts(published) };
  return {
    section: sectionOf(figure),
    id,
    label,
    unit,
    published,
    emulated,
    seeds: figure.setups.length === 0 ? 0 : values.length,
    difference,
    relativeError: difference === 0 ? 0 : difference / Math.abs(nearest),
    basis: isOutside ? 'outside the model' : figure.fitted ? 'fitted' : 'predicted',
    tolerance,
    met: tolerance && emulated.mean >= tolerance.accepts[0] && emulated.mean <= tolerance.accepts[1],
  };
}

export function reproductionOf(figures: readonly Figure[], measurements: Measurements): Reproduction {
  const { firstSeed, seeds, overrides } = measurements.plan;
  const rows = figures.map((figure) => compare(figure, measurements.valuesOf(figure)));
  return { format: 1, firstSeed, seeds, overrides, config: resolveSettings(overrides), rows };
}
