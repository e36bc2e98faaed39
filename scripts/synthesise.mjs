// Synthesises the example Lock Agent with Yosys for UltraScale+, and prints the table of docs/reference/cost.md.
// After `npm run build`: node scripts/synthesise.mjs [tableEntries [waitQueueEntries]]
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hardwareCost } from '../dist/index.js';
import { resolveSettings } from '../dist/protocol/resolve-settings.js';

/** What an Alveo U55C has, and how many of them each of Yosys's cells takes. */
const RESOURCES = {
  lutLogic: { title: 'LUTs as logic', onBoard: 1_303_680, cells: { 'LUT[1-6]|INV': 1 } },
  lutMemory: {
    title: 'LUTs as memory',
    onBoard: 600_960,
    cells: { 'RAM(32M16|64M8|64X8SW|32X16DR8|256X1D|512X1S)': 8, 'RAM(32M|64M|128X1D|256X1S)': 4, 'SRLC?\\d+E': 1 },
  },
  registers: { title: 'Registers', onBoard: 2_607_360, cells: { 'FD[RSCP]E': 1 } },
  blockRam: { title: 'Block RAMs of 36 Kbit', onBoard: 2016, cells: { RAMB36E2: 1, RAMB18E2: 0.5 } },
};

function yosys(script) {
  const folder = mkdtempSync(join(tmpdir(), 'lockloom-yosys-'));
  try {
    copyFileSync(new URL('../examples/rtl/lock_agent.sv', import.meta.url), join(folder, 'lock_agent.sv'));
    const { error, status, stderr } = spawnSync('yosys', ['-q', '-p', `${script}; tee -o cells.txt stat`], {
      cwd: folder,
      encoding: 'utf8',
    });
    if (error || status !== 0) throw new Error(error ? 'Yosys is not installed (apt-get install yosys).' : stderr);
    return readFileSync(join(folder, 'cells.txt'), 'utf8');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [entries, places] = process.argv.slice(2);
const { tableEntries, waitQueueEntries } = resolveSettings({ tableEntries: entries, waitQueueEntries: places });
const statistics = yosys(
  `read_verilog -sv lock_agent.sv; chparam -set TABLE_ENTRIES ${tableEntries} -set WAIT_QUEUE_ENTRIES ${waitQueueEntries} lock_agent; ` +
    'synth_xilinx -family xcup -top lock_agent -flatten -noiopad -noclkbuf',
);
// Yosys prints a cell's count after its name or, in later versions, before it.
const uncounted = new Map(
  [...statistics.matchAll(/^ +(?:([A-Z][A-Z\d]+) +(\d+)|(\d+) +([A-Z][A-Z\d]+))$/gm)].map((match) => [
    match[1] ?? match[4],
    Number(match[2] ?? match[3]),
  ]),
);

function count(cells) {
  let sum = 0;
  for (const [pattern, each] of Object.entries(cells)) {
    for (const [name, number] of uncounted) {
      if (!new RegExp(`^(?:${pattern})$`).test(name)) continue;
      sum += number * each;
      uncounted.delete(name);
    }
  }
  return sum;
}

// The estimate is rounded, so its slope is taken over many Lock Agents.
const [one, many] = [1, 16].map((lockAgents) =>
  hardwareCost({ channels: 1, lockAgents, tableEntries, waitQueueEntries }),
);
const figure = (value) => value.toLocaleString('en-US');
const version = spawnSync('yosys', ['-V'], { encoding: 'utf8' }).stdout.trim();
console.log(`${version}, ${figure(tableEntries)} entries and ${figure(waitQueueEntries)} wait queue places.\n`);
console.log('| One Lock Agent | The example, by Yosys | The estimate |\n| --- | --: | --: |');
for (const [name, { title, onBoard, cells }] of Object.entries(RESOURCES)) {
  const estimated = ((many.estimate[name] - one.estimate[name]) / 15) * onBoard;
  console.log(`| ${title} | ${figure(count(cells))} | ${figure(Number(estimated.toPrecision(2)))} |`);
}
console.log(`\nOther cells: ${[...uncounted].map(([name, number]) => `${number} ${name}`).join(', ') || 'none'}.`);
