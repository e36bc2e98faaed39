// The example RTL under Verilator, as fast as it goes, on what each Lock Agent of the basic design receives.
// Arguments: transactions an agent, and `clocked` to simulate the idle cycles between requests or `busy` to skip them.
import { fileURLToPath } from 'node:url';
import { completeSettings } from '../dist/emulation/complete-settings.js';
import { Design } from '../dist/verify/rtl/design.js';
import { problemText } from '../dist/verify/rtl/explain.js';
import { record, replayShape } from '../dist/verify/rtl/replay.js';
import { isMismatch, simulate } from '../dist/verify/rtl/simulate.js';

const [txns, cycles] = process.argv.slice(2);
const settings = await completeSettings({ txns: Number(txns) });
const mostIdleCycles = cycles === 'clocked' ? Number.POSITIVE_INFINITY : 0;
const { streams } = await record(settings, { mostRequests: Number.POSITIVE_INFINITY, mostIdleCycles });
const files = [fileURLToPath(new URL('../examples/rtl/lock_agent.sv', import.meta.url))];
const design = await Design.open({ files, top: 'lock_agent' });
const outcome = await simulate(await design.build(replayShape(settings), 'best'), streams, { comparesCycles: true });
if (isMismatch(outcome)) throw new Error(problemText(outcome));
console.log(JSON.stringify({ host: { wallSeconds: outcome.seconds }, simulated: outcome }));
