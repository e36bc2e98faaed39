import { type Cost, misfitText } from '../../analysis/cost/cost.js';
import { bitsText, percent, plural } from '../../analysis/format.js';
import { sum } from '../../protocol/sum.js';
import { paragraph } from './layout.js';

export function costLines(cost: Cost, nodes: number): string[] {
  const { crossbarSize, axiChannels, reorderingBlocks, tableBits, variantBits, estimate, fits, warnings } = cost;
  const forVariants = sum(Object.values(variantBits));
  const counted = [
    `crossbar ${crossbarSize}`,
    `${axiChannels} AXI channels`,
    ...(reorderingBlocks > 0 ? [plural(reorderingBlocks, 'reordering block')] : []),
    `tables ${bitsText(tableBits)}`,
    ...(forVariants > 0 ? [`variants ${bitsText(forVariants)}`] : []),
  ];
  const each = nodes > 1 ? "; all for each node, without its network's logic and buffers" : '';
  const doubt = fits && estimate.farOutside.length > 0 ? ', far outside the synthesised designs' : '';
  return [
    ...paragraph(
      'Cost',
      `${counted.join(', ')}; an estimated ${percent(estimate.lutShare)} of a U55C's LUTs${doubt}${each}`,
    ),
    ...(fits ? [] : paragraph('  TOO LARGE', misfitText(cost))),
    ...warnings.flatMap((warning) => paragraph('  warning', warning)),
  ];
}
