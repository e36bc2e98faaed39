// Opens a file of `lockloom inspect --out` from disk, offline, and prints the digest that it comes to.
import { pathToFileURL } from 'node:url';
import { findChromium, launchChromium, NO_CHROMIUM } from './chromium.mjs';

if (findChromium() || process.env.CI) {
  const browser = await launchChromium();
  const page = await browser.newPage({ offline: true });
  await page.goto(pathToFileURL(process.argv[2]).href);
  await page.waitForSelector('html[data-digest]', { timeout: 120_000 });
  console.log(await page.getAttribute('html', 'data-digest'));
  await browser.close();
} else console.error(`Skipped opening the file: ${NO_CHROMIUM}`);
