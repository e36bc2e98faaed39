// Takes docs/inspector.png from the built inspector: the basic run, just as a Get has to wait.
import { fileURLToPath } from 'node:url';
import { launchChromium } from './chromium.mjs';
import { startInspector } from './start-inspector.mjs';

const { url, child } = await startInspector([]);
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, deviceScaleFactor: 1.5 });
const settled = () =>
  page.waitForFunction(() => document.querySelector('main') && !document.querySelector('[aria-busy=true]'));
await page.goto(url);
await settled();
for (const key of ['End', 'Home', 'w', '3', '[']) {
  await page.keyboard.press(key);
  await settled();
}
await page.screenshot({ path: fileURLToPath(new URL('../docs/inspector.png', import.meta.url)) });
await browser.close();
child.kill();
