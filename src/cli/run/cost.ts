import type { Cost } from '../../analysis/cost/cost.js';
import { percent } from '../../analysis/format.js';
import { bitsText } from '../../explore/figures.js';
import { sum } from '../../protocol/sum.js';
import { paragraph } from '../shared/report-layout.js';

export function costLines({ crossbarSize, axiChannels, tableBits, variantBits, estimate }: Cost): string[] {
  const forVariants = sum(Object.values(variantBits));
  const counted = [
    `crossbar ${crossbarSize}`,
    `${axiChannels} AXI channels`,
    `tables ${bitsText(tableBits)}`,
    ...(forVariants > 0 ? [`variants ${bitsText(forVariants)}`] : []),
  ];
  const doubt = estimate.farOutside.length > 0 ? ', far outside the synthesised designs' : '';
  return paragraph(
    'Cost',
    `${counted.join(', ')}; an estimated ${percent(estimate.lutShare)} of a U55C's LUTs${doubt}`,
  );
}
