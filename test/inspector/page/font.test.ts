import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { useBrowser } from '../../support/browser.js';
import { CONTENDED, serve } from '../runs.js';

const openPage = useBrowser();

/** Every character beyond ASCII in the source that the page's text can come from. */
const SIGNS = ['inspector', 'analysis', 'protocol'].flatMap((name) => {
  const folder = new URL(`../../../src/${name}/`, import.meta.url);
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.(tsx?|css)$/.test(file))
    .flatMap((file) => readFileSync(new URL(file, folder), 'utf8').match(/\P{ASCII}/gu) ?? []);
});

it('draws all its text, and every sign that it may show, in the bundled font', async () => {
  const url = await serve(CONTENDED);
  const page = await openPage(`${url}#run=deadlock&cycle=200&actor=C0.L0`);
  await page.waitForSelector('.state.active');
  await page.keyboard.press('?');
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
  await page.evaluate(
    (signs) => {
      for (const tag of ['span', 'b', 'i'])
        for (const sign of signs) document.body.appendChild(document.createElement(tag)).append(sign);
      return document.body.offsetHeight;
    },
    [...new Set(SIGNS)],
  );

  const session = await page.context().newCDPSession(page);
  const { root } = await session.send('DOM.getDocument');
  await session.send('CSS.enable');
  const { nodeIds } = await session.send('DOM.querySelectorAll', { nodeId: root.nodeId, selector: 'body *' });
  const used = await Promise.all(nodeIds.map((nodeId) => session.send('CSS.getPlatformFontsForNode', { nodeId })));
  const foreign = nodeIds.filter((_, n) => used[n].fonts.some(({ isCustomFont }) => !isCustomFont));
  expect(await Promise.all(foreign.map((nodeId) => session.send('DOM.getOuterHTML', { nodeId })))).toEqual([]);
  expect(used.filter(({ fonts }) => fonts.length > 0).length).toBeGreaterThan(100);
  expect(await (await fetch(new URL('font-license.txt', url))).text()).toContain('SIL Open Font License');
});
