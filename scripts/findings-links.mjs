// Prints the table on slow links in docs/evidence/findings-nodes.md. Usage: npm run build && node scripts/findings-links.mjs
import { concatMap, map, of, timer } from 'rxjs';
import { grouped, percent } from '../dist/analysis/format.js';
import { meanOf } from '../dist/explore/figures.js';
import { markdownTable } from '../dist/explore/text-table.js';
import { emulate } from '../dist/index.js';

const SEEDS = [1, 2, 3];
const WORKLOADS = { 'TPC-C': { txns: 184 }, YCSB: { workload: 'ycsb', ycsbSkew: 0, ycsbKeys: 1e7, txns: 368 } };
/** 1 ms, from the first decision to commit that node 0 sends node 1 once the pipelines are full. */
const STALL = { after: 20_000, cycles: 125_000 };

function stall({ name, scheduler }) {
  if (name !== 'N0>N1') return undefined;
  let stalled = false;
  return concatMap((packet) => {
    if (stalled || scheduler.now() < STALL.after || !packet.messages.some(({ kind }) => kind === 'commit'))
      return of(packet);
    stalled = true;
    return timer(STALL.cycles, scheduler).pipe(map(() => packet));
  });
}

const example = (name) => new URL(`../examples/machines/${name}.ts`, import.meta.url);
const LINKS = {
  healthy: undefined,
  'slow node': example('slow-node'),
  'lossy link': example('lossy-link'),
  stall: { links: stall },
};

/** The longest time for which a participant had voted yes and did not know the decision. */
function doubtWatcher() {
  const votedAt = new Map();
  return {
    longest: 0,
    kinds: ['twoPhase'],
    next({ cycle, step, message: { kind, agent, slot, place } }) {
      const participant = `${agent} ${slot} ${Math.round(place / 2 ** 32)}`;
      if (kind === 'yes' && step === 'sent') votedAt.set(participant, cycle);
      if (kind === 'commit' && step === 'taken')
        this.longest = Math.max(this.longest, cycle - votedAt.get(participant));
    },
  };
}

async function measure(settings, machines) {
  const runs = [];
  for (const seed of SEEDS) {
    const doubt = doubtWatcher();
    const { config, result, check } = await emulate(
      { nodes: 4, seed, ...settings },
      { machines, threads: 1, observers: [doubt] },
    );
    if (check?.ok === false) throw new Error('A run failed its check.');
    const micros = (cycles) => cycles / config.clockMHz;
    const { overallTxnPerSecond: rate, abortRate: aborts, latencyCycles } = result;
    runs.push({
      rate,
      aborts,
      p50: micros(latencyCycles.p50),
      p99: micros(latencyCycles.p99),
      doubt: micros(doubt.longest),
    });
  }
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, meanOf(runs.map((run) => run[key]))]));
}

const rows = [];
for (const [workload, settings] of Object.entries(WORKLOADS)) {
  const first = rows.length;
  for (const [links, machines] of Object.entries(LINKS)) {
    const means = await measure(settings, machines);
    rows.push({ ...means, workload: machines ? '' : workload, links, base: (rows[first] ?? means).rate });
  }
}
const figure = (title, cell) => ({ title, cell, numeric: true });
const time = (title, key) => figure(title, (row) => `${grouped(Math.round(row[key]))} µs`);
const columns = [
  { title: 'Workload', cell: ({ workload }) => workload },
  { title: 'Links', cell: ({ links }) => links },
  figure('Throughput', ({ rate, base }) => `${(rate / base).toFixed(2)}×`),
  figure('Aborts', ({ aborts }) => percent(aborts, 1)),
  time('p50', 'p50'),
  time('p99', 'p99'),
  time('Longest in doubt', 'doubt'),
];
console.log(markdownTable(columns, rows));

for (const [workload, settings] of Object.entries(WORKLOADS)) {
  for (const links of ['healthy', 'stall']) {
    const commits = [0, 0, 0, 0];
    // The second half of the stall, when all that it will stop has stopped.
    const window = { from: STALL.after + STALL.cycles / 2, to: STALL.after + STALL.cycles, kinds: ['end'] };
    const next = ({ agent, outcome }) => outcome === 'committed' && commits[agent >> 2]++;
    const options = { machines: LINKS[links], check: false, threads: 1, observers: [{ kinds: [], window, next }] };
    await emulate({ nodes: 4, ...settings }, options);
    console.log(`${workload}, ${links}: the nodes commit ${commits.join(', ')} in the second half of the stall.`);
  }
}
