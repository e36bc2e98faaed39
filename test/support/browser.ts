import { afterAll, beforeEach, expect, onTestFinished } from 'vitest';
import { findChromium, launchChromium, NO_CHROMIUM } from '../../scripts/chromium.mjs';

/**
 * One Chromium for a file's tests; without one they are skipped, but in CI they fail. Returns what opens a page. The
 * test fails if that page logs an error or asks anything of an origin other than its own and those in `alsoFrom`.
 */
export function useBrowser() {
  let browser: Awaited<ReturnType<typeof launchChromium>> | undefined;
  beforeEach(({ skip, task }) => {
    if (findChromium() || process.env.CI) return;
    process.stderr.write(`Skipped "${task.name}": ${NO_CHROMIUM}\n`);
    skip();
  });
  afterAll(() => browser?.close());

  return async (url: string, { alsoFrom = [], ...options } = {}) => {
    browser ??= await launchChromium();
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
    const origins = [url, ...alsoFrom].map((allowed) => new URL(allowed).origin);
    const faults = [];
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
