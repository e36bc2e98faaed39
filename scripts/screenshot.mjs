// Takes the manual's pictures from the built inspector.
import { fileURLToPath } from 'node:url';
import { launchChromium } from './chromium.mjs';
import { startInspector } from './start-inspector.mjs';

const PICTURES = {
  // The basic run, just as a Get has to wait.
  'inspector.png': { args: [], place: '', keys: ['End', 'Home', 'w', '3', '['], deviceScaleFactor: 1.5 },
  'inspector-cluster.png': {
    args: ['8N', '--workload', 'ycsb', '--txns', '10'],
    place: '#cycle=3000&actor=N1.net.remoteAgent',
    keys: [],
    deviceScaleFactor: 1,
  },
};

const browser = await launchChromium();
for (const [name, { args, place, keys, deviceScaleFactor }] of Object.entries(PICTURES)) {
  const { url, child } = await startInspector(args);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, deviceScaleFactor });
  const settled = () =>
    page.waitForFunction(() => document.querySelector('main') && !document.querySelector('[aria-busy=true]'), null, {
      timeout: 0,
    });
  await page.goto(url + place);
  await settled();
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled();
  }
  await page.screenshot({ path: fileURLToPath(new URL(`../docs/images/${name}`, import.meta.url)) });
  child.kill();
}
await browser.close();
