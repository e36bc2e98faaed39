import { grouped } from '../../analysis/format.js';
import type { Result } from '../../analysis/result.js';
import { meanOf } from '../figures.js';
import { curveChart } from '../html/charts.js';
import type { Html } from '../html/markup.js';
import { figure } from '../html/page.js';
import { type Experiment, MOST_NODES, SCALING } from './measured.js';
import type { Measurements } from './measurements.js';
import { BOARD, type Setup } from './setups.js';

const FPGA_TXNS = 200;

const charted = (withLarge: boolean): Experiment[] => SCALING.filter(({ nodes }) => withLarge || nodes <= MOST_NODES);

/** The paper's fastest board design, on as many nodes and warehouses. */
function onFpgas({ nodes, warehouses }: Experiment): Setup {
  const settings = { ...BOARD.fast.settings, nodes, warehouses, txns: FPGA_TXNS };
  return { name: `${nodes}N-${BOARD.fast.name} ${warehouses}W`, settings, seedFactor: 0.2 };
}

/** Commits over the agents' mean running time. In runs this short the last agent's time, or a sum of rates, would mislead. */
const steadyRate = ({ overallTxnPerSecond, cycles, agents }: Result): number =>
  (overallTxnPerSecond * cycles) / meanOf(agents.map((agent) => agent.cycles));

/** The runs that `scalingCharts` needs. */
export const scalingSetups = (withLarge: boolean): Setup[] =>
  charted(withLarge).flatMap((each) => [each.setup, onFpgas(each)]);

/** Throughput against nodes, for each number of warehouses: measured, emulated, and the FPGA beside them. */
export function scalingCharts(measurements: Measurements, withLarge: boolean): Html[] {
  const rateOf = (setup: Setup): number => meanOf(measurements.resultsOf(setup).map(steadyRate));
  const experiments = charted(withLarge);
  return [...new Set(experiments.map(({ warehouses }) => warehouses))].map((warehouses) => {
    const data = experiments
      .filter((each) => each.warehouses === warehouses)
      .flatMap((each) => {
        const rates = {
          'CPU, measured': each.measured.txnPerSecond,
          'CPU, emulated': rateOf(each.setup),
          'FPGA, emulated': rateOf(onFpgas(each)),
        };
        return Object.entries(rates).map(([series, y], n) => {
          const label = `${series}, ${each.nodes}N: ${grouped(y)} txn/s`;
          return { x: each.nodes, y, series, curve: '', dashed: n > 0, hollow: n > 0, label };
        });
      })
      .filter(({ y }) => y > 0);
    const title = `Throughput against nodes, with ${grouped(warehouses)} warehouses`;
    const x = { label: 'Nodes', log: true, ticks: [...new Set(data.map((point) => point.x))] };
    return figure(
      curveChart({ title, x, y: { label: 'Committed txn/s', log: true }, data }),
      `${title}. Emulated: commits over the mean running time of a client or an agent.`,
    );
  });
}
