import { crossbarSize, hardwareCost } from '../../analysis/cost/cost.js';
import { RESOURCE_TITLES, RESOURCES, SYNTHESISED, SYNTHESISED_STORAGE } from '../../analysis/cost/synthesised.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import { sum } from '../../protocol/sum.js';
import {
  ABORT_TOLERANCE,
  between,
  EXACT,
  type Figure,
  type Range,
  type Tolerance,
  WITHIN_A_TENTH,
  WITHIN_HALF_AGAIN,
  withinPercent,
} from './figure.js';
import { MEASURED } from './measured.js';
import { BOARD, CPU, LOCK_SIDE, type Setup, simulated } from './setups.js';

const idOf = (...words: string[]): string => words.join(' ').toLowerCase().replaceAll(' ', '-');
const fitted = (figure: Figure): Figure => ({ ...figure, fitted: true });

const CPU_SETUPS: readonly Setup[] = Object.values(CPU);

/** The paper ran the baseline on another CPU than its authors did, and on traces that we do not have. */
const toleranceFor = (setup: Setup): Tolerance => (CPU_SETUPS.includes(setup) ? withinPercent(25) : WITHIN_A_TENTH);

function rate(unit: 'txn/s' | 'lock/s', setup: Setup, published: number | Range): Figure {
  const field = unit === 'txn/s' ? 'txnPerSecond' : 'locksPerSecond';
  return {
    id: idOf(unit === 'txn/s' ? 'txns' : 'locks', setup.name),
    label: `${setup.name}, ${unit}`,
    unit,
    published,
    tolerance: toleranceFor(setup),
    setups: [setup],
    value: (result) => result[field],
  };
}

function abortRate(setup: Setup, published: number, seedFactor: number): Figure {
  return {
    id: idOf('aborts', setup.name),
    label: `${setup.name}, aborts`,
    unit: 'share',
    published,
    tolerance: ABORT_TOLERANCE,
    setups: [setup],
    seedFactor,
    value: (result) => result.abortRate,
  };
}

/** The length of the TPC-C recording was fitted so that a warehouse's keys fit in these tables. Remote keys can collide. */
const noAborts = (setup: Setup): Figure =>
  fitted({ ...abortRate(setup, 0, 1), tolerance: between(0, 0.0001, 'under 0.01%') });

function speedUp(setup: Setup, base: Setup, published: number): Figure {
  return {
    id: idOf(setup.name, 'over', base.name),
    label: `${setup.name} over ${base.name}`,
    unit: 'factor',
    published,
    tolerance: toleranceFor(base),
    setups: [setup, base],
    value: (result, baseResult) => result.txnPerSecond / baseResult.txnPerSecond,
  };
}

function gain(design: string, base: string, published: number, tolerance: Figure['tolerance'], seedFactor = 2): Figure {
  const ratio = speedUp(simulated(design), simulated(base), published);
  return { ...ratio, unit: 'change', tolerance, seedFactor, value: (...results) => ratio.value(...results) - 1 };
}

function doubling(txnAgents: number, published: number, seedFactor: number): Figure {
  const ratio = speedUp(simulated(`${2 * txnAgents}A8T`), simulated(`${txnAgents}A8T`), published);
  return { ...ratio, tolerance: between(1.9, 2.1, '1.9 to 2.1'), seedFactor };
}

function counted(label: string, published: number, value: () => number): Figure {
  return { id: idOf(label.replace(',', '')), label, unit: 'count', published, tolerance: EXACT, setups: [], value };
}

const ABORT_RATES = [
  abortRate(simulated('1C1L'), 0.1806, 2),
  fitted(abortRate(simulated('4C1L'), 0.0456, 2)),
  abortRate(simulated('2C8L'), 0.0081, 2),
  abortRate(simulated('16C1L'), 0.0088, 2),
  abortRate(simulated('1A2T'), 0.0013, 4),
  abortRate(simulated('8A8T'), 0.0216, 2),
];

const BOARD_ORDER: Figure = {
  id: 'board-order',
  label: 'Seeds with these in order',
  unit: 'share',
  published: 1,
  tolerance: EXACT,
  setups: [BOARD.small, BOARD.wide, BOARD.fast],
  value: (a, b, c) => Number(a.txnPerSecond < b.txnPerSecond && b.txnPerSecond < c.txnPerSecond),
};

const ABORT_CAUSE: Figure = {
  id: 'abort-cause',
  label: 'Timeouts among these aborts',
  unit: 'share',
  published: 1,
  tolerance: between(0.99, 1, 'from 99%'),
  setups: ABORT_RATES.flatMap(({ setups }) => setups),
  value: (...results) => {
    const timedOut = sum(results.map(({ txns }) => txns.timedOut));
    return timedOut / (timedOut + sum(results.map(({ txns }) => txns.denied)));
  },
};

const LOCK_SIDE_PLATEAU: Figure = {
  id: 'lock-side-plateau',
  label: 'Worst below best, 4–16 tables',
  unit: 'share',
  published: [0, 0.01],
  tolerance: between(0, 0.03, 'up to 3%'),
  setups: LOCK_SIDE.filter(({ channels, lockAgents }) => channels * lockAgents >= 4).map(({ setup }) => setup),
  value: (...results) => {
    const rates = results.map(({ txnPerSecond }) => txnPerSecond);
    return 1 - Math.min(...rates) / Math.max(...rates);
  },
};

function resourcesOf(synthesised: (typeof SYNTHESISED)[number]): Figure[] {
  const { design, axiChannels } = synthesised;
  const cost = hardwareCost({ design, ...SYNTHESISED_STORAGE });
  const estimates = RESOURCES.map((resource): Figure => {
    const figure = counted(
      `${design}, ${RESOURCE_TITLES[resource]}`,
      synthesised[resource],
      () => cost.estimate[resource],
    );
    return { ...figure, unit: 'share', tolerance: null, fitted: true };
  });
  return [counted(`${design}, AXI channels`, axiChannels, () => cost.axiChannels), ...estimates];
}

function crossbar(design: string, published: number): Figure {
  return counted(`${design}, crossbar size`, published, () => crossbarSize(resolveSettings({ design })));
}

/** The figures of Zhu and Alonso and the measurements of their baseline, by section of our table. The tolerances are ours. */
export const PUBLISHED: Readonly<Record<string, readonly Figure[]>> = {
  'On the board': [
    rate('txn/s', BOARD.small, 120_840),
    fitted(rate('txn/s', BOARD.fast, 283_835)),
    rate('txn/s', BOARD.wide, 256_261),
    BOARD_ORDER,
    rate('lock/s', BOARD.small, [6.3e6, 6.7e6]),
    fitted(rate('lock/s', BOARD.fast, [15.8e6, 16.7e6])),
  ],
  'Aborts in simulation': [...ABORT_RATES, ABORT_CAUSE],
  'Throughput in simulation': [
    gain('1C1L', '2C2L', -0.069, between(-0.11, -0.03, '−11 to −3%')),
    gain('2C1L', '1C2L', 0.049, WITHIN_HALF_AGAIN),
    LOCK_SIDE_PLATEAU,
    fitted(gain('1A4T', '1A2T', 0.1946, between(0.14, 0.25, '14 to 25%'), 4)),
    gain('1A8T', '1A4T', 0.0382, WITHIN_HALF_AGAIN, 4),
    doubling(1, 2.04, 4),
    doubling(2, 2.01, 2),
    doubling(4, 1.97, 2),
  ],
  'CPU baseline': [
    rate('txn/s', CPU.same2, 3130),
    fitted(rate('txn/s', CPU.huge2, 25_313)),
    rate('txn/s', CPU.same4, 5572),
    rate('txn/s', CPU.huge4, 43_582),
    rate('txn/s', CPU.big16, 29_653),
    rate('txn/s', CPU.huge16, 79_818),
    ...[CPU.huge2, CPU.huge4, CPU.huge16].map(noAborts),
  ],
  'Speed-ups': [
    speedUp(CPU.huge2, CPU.same2, 8.1),
    speedUp(BOARD.small, CPU.same2, 38.6),
    speedUp(CPU.huge4, CPU.same4, 7.8),
    speedUp(BOARD.fast, CPU.same4, 50.9),
    speedUp(CPU.big16, CPU.same4, 5.3),
    speedUp(CPU.huge16, CPU.same4, 14.3),
    speedUp(BOARD.wide, CPU.same4, 46),
    speedUp(BOARD.small, CPU.huge2, 4.8),
    speedUp(BOARD.fast, CPU.huge4, 6.5),
    speedUp(BOARD.fast, CPU.big16, 9.6),
    speedUp(BOARD.fast, CPU.huge16, 3.6),
  ],
  ...MEASURED,
  Resources: [crossbar('16C1L-8A8T', 256), crossbar('4C4L-8A8T', 80), ...SYNTHESISED.flatMap(resourcesOf)],
};

export const FIGURES: readonly Figure[] = Object.values(PUBLISHED).flat();
