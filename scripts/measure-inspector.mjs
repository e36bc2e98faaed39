// Times the built inspector in headless Chromium. Arguments go to `lockloom inspect`; with none it is the basic run.
// With `--out FILE.html` among them it times that file, opened from disk, and not the served page.
import { execFileSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.mjs';
import { MAIN, startInspector } from './start-inspector.mjs';

const JUMPS = 60;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
const devTools = await page.context().newCDPSession(page);

const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
const args = process.argv.slice(2);
const file = args.includes('--out') ? args[args.indexOf('--out') + 1] : undefined;
const startedAt = performance.now();
if (file) execFileSync(process.execPath, [MAIN, 'inspect', ...args], { stdio: 'inherit' });
const { url, child } = file ? { url: pathToFileURL(file).href } : await startInspector(args);
const openedAt = performance.now();
await page.addInitScript(() => {
  window.longestTask = 0;
  new PerformanceObserver((tasks) => {
    window.longestTask = Math.max(window.longestTask, ...tasks.getEntries().map(({ duration }) => duration));
  }).observe({ type: 'longtask' });
});
await page.goto(url);
await page.waitForFunction(() => document.querySelector('.txn'));
console.log(`From the command to its ${file ? 'file' : 'URL'}: ${seconds(openedAt - startedAt)}`);
console.log(`From there to the first picture: ${seconds(performance.now() - openedAt)}`);

/** From Enter in the cycle field until the frame and the timeline round it are on the screen. */
function jump(cycle) {
  return page.evaluate(async (text) => {
    const field = document.getElementById('cycle');
    const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const from = performance.now();
    field.value = text;
    field.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }));
    do await painted();
    while (document.querySelector('[aria-busy=true]'));
    if (document.querySelector('.notice')) throw new Error(document.querySelector('.notice').textContent);
    return performance.now() - from;
  }, String(cycle));
}

async function memory() {
  await devTools.send('HeapProfiler.collectGarbage');
  const { usedSize } = await devTools.send('Runtime.getHeapUsage');
  const heap = `page heap ${(usedSize / 2 ** 20).toFixed(1)} MB`;
  if (!child) return heap;
  const residentKb = Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)]));
  return `server ${Math.round(residentKb / 1024)} MB resident, ${heap}`;
}

console.log(`To the last cycle, at once after opening: ${seconds(await jump(10 ** 14))}`);
await page.waitForSelector('html[data-digest]', { timeout: 0 });
console.log(`From opening to the report: ${seconds(performance.now() - openedAt)}`);
console.log(`The page's longest task until then: ${seconds(await page.evaluate(() => window.longestTask))}`);
const length = Number((await page.textContent('#length')).replace(/\D/g, ''));
const times = [];
for (let n = 1; n <= JUMPS; n++) {
  // Going back to a late cycle is the worst case, since it replays nearly the whole run. The first five do.
  times.push(await jump(Math.round(length * (n <= 5 ? 1 - n / 50 : (n * GOLDEN_RATIO) % 1))));
  if (n % (JUMPS / 3) === 0) console.log(`After ${n} jumps: ${await memory()}`);
}
times.sort((a, b) => a - b);
console.log(`Jumps over ${length} cycles: median ${seconds(times[JUMPS / 2])}, worst ${seconds(times.at(-1))}`);
console.log(`${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}, Node ${process.version}`);
await browser.close();
child?.kill();
