import { expect, it } from 'vitest';
import { emulate } from '../../../src/emulation/emulate.js';
import { extend } from '../../../src/machines/extend.js';
import { MACHINES } from '../../../src/machines/machines.js';
import { fileWith } from '../../files/scratch.js';
import { useBrowser } from '../../support/browser.js';
import { CONTENDED, HOSTILE, HOSTILE_TRACE, serve } from '../runs.js';

const openPage = useBrowser();

const settled = (page) =>
  page.waitForFunction(() => document.querySelector('main') && !document.querySelector('[aria-busy=true]'));
const lit = (page) => page.textContent('.state.active');
const cycleOf = async (page) => Number((await page.inputValue('#cycle')).replaceAll(',', ''));

async function open(hash, input = CONTENDED, options = {}) {
  const page = await openPage(`${await serve(input)}#${hash}`, options);
  await settled(page);
  return page;
}

async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled(page);
  }
}

async function click(page, name) {
  await page.getByRole('button', { name, exact: true }).first().click();
  await settled(page);
}

it('opens a scenario, and lights the right state and transition forwards and back', async () => {
  const page = await open('step=0');
  await page.selectOption('#run', 'pipeline');
  await page.getByText('T1 is loaded').waitFor();
  const states = ['free', 'loading', 'loaded', 'sendingGets', 'awaitingGrants', 'granted', 'committing', 'committed'];
  for (const state of states) {
    expect(await lit(page)).toBe(state);
    await click(page, 'Next transition');
  }
  for (const state of states.toReversed()) {
    await click(page, 'Previous transition');
    expect(await lit(page)).toBe(state);
  }

  await page.click('[data-actor="C0.L0"]');
  await press(page, ']', ']');
  expect(await lit(page)).toBe('respond');
  expect(await page.textContent('text.taken')).toBe('1 [isGrantableGet]');
  expect(await page.textContent('.registers dl')).toContain('get IX, A0.slot0, C0.L0 entry 1');
  expect(await page.textContent('.locks tbody')).toContain('T1 IX key 1');
  await click(page, 'Previous event');
  expect(await lit(page)).toBe('readLockTable');
  expect(await page.getAttribute('.edge.taken', 'data-arrows')).toBe('waitRequest.request.0');
  expect(await page.textContent('.locks')).toContain('No lock is held');
  await click(page, 'Next event');
  expect(await lit(page)).toBe('respond');

  const cycle = await cycleOf(page);
  await click(page, 'Next cycle');
  expect([await cycleOf(page), await lit(page)]).toEqual([cycle + 1, 'waitRequest']);
  expect(await page.locator('.message').allTextContents()).toContain('Granted');
});

it("lays out a user's own chart in the page, and loads the layout library only for that", async () => {
  const lockAgent = (ports) =>
    extend(MACHINES.lockAgent(ports), {
      id: 'ponderous',
      guards: { isNew: () => true },
      first: { waitRequest: { request: { guard: 'isNew', target: 'ponder', actions: 'latchRequest' } } },
      states: { ponder: { entry: () => ports.clock.work(9), on: { tick: 'readLockTable' } } },
    });
  const page = await openPage(`${await serve(CONTENDED, { lockAgent })}#run=pipeline`);
  await settled(page);
  expect([await lit(page), page.workers().length]).toEqual(['free', 0]);
  expect(await page.textContent('.settings')).toContain('your lockAgent');
  await page.click('[data-actor="C0.L0"]');
  await press(page, ']');
  expect([await lit(page), await page.textContent('text.taken')]).toEqual(['ponder', '1 request [isNew]']);
  expect(await page.textContent('.caption b')).toBe('Lock Agent C0.L0');
});

it('explains a deadlock from the keyboard alone, and keeps the view over a reload', async () => {
  const page = await open('run=deadlock');
  await press(page, 't');
  const timeout = await cycleOf(page);
  await page.getByText('T1 waits for T2, which waits for T1').waitFor();
  expect(await page.textContent('.waits li')).toContain('T2 held X on key 2');
  expect(await page.locator('.locks .party.wait').allTextContents()).toEqual(['1. T2 X key 1', '1. T1 X key 2']);
  expect(await page.locator('.arrow').allTextContents()).toContain('Waiting X, key 2');
  await press(page, '3');
  expect(await lit(page)).toBe('aborted');
  await press(page, 'Shift+ArrowLeft');
  expect([await cycleOf(page), await lit(page)]).toEqual([timeout - 1, 'awaitingGrants']);
  await press(page, 'd');
  expect(await page.textContent('output')).toBe('There is no later denial in this run.');

  const tabTo = async (selector) => {
    for (let n = 0; n < 60 && !(await page.locator(`${selector}:focus`).count()); n++) await page.keyboard.press('Tab');
  };
  await tabTo('[data-actor]');
  await press(page, 'ArrowUp', 'Enter');
  expect(await page.textContent('.caption b')).toBe('Lock-Release Sender A0.releaseSender');
  await tabTo('.timeline .scroll > svg');
  await press(page, 'ArrowDown');
  await page.getByText('T2 has 3 locks').waitFor();

  await press(page, 'g', '1', '5', '0', 'Enter');
  expect(await cycleOf(page)).toBe(150);
  await page.waitForURL(/cycle=150&/);
  await page.reload();
  await page.getByText('T2 has 3 locks').waitFor();
  expect(await cycleOf(page)).toBe(150);
  await press(page, '?');
  expect(await page.isVisible('dialog')).toBe(true);
});

it('runs to a deadlock, draws its ring, and counts the timeout in the cycle in which it happens', async () => {
  const page = await open('run=deadlock');
  await click(page, 'Next deadlock');
  expect(await page.locator('.waits-for .taken text').allTextContents()).toEqual(['X on key 2', 'X on key 1']);
  expect(await page.textContent('footer')).toContain('0 timed out');
  await press(page, 'Shift+ArrowRight');
  expect(await page.textContent('footer')).toContain('1 timed out');
  expect(await page.locator('.waits-for').count()).toBe(0);
});

it('opens TPC-C with a hint, and shows which grant overtook which, with names for the keys', async () => {
  const page = await open('', { txns: 20 });
  expect(await cycleOf(page)).toBeGreaterThan(0);
  expect(await page.textContent('.hint')).toMatch(/^At cycle .*the Transaction pane/);
  await press(page, 'Home', 'o');
  await page.locator('.row.paired[aria-current=true] .tag').waitFor();
  expect(await page.textContent('.overtaking')).toMatch(/on warehouse \d+.* overtook .* held up .* C\d\.L\d/);
  const [row, pane] = await Promise.all(
    ['.row[aria-current=true]', '.sequence'].map((it) => page.locator(it).boundingBox()),
  );
  expect(row.y > pane.y && row.y + row.height < pane.y + pane.height).toBe(true);
});

it('explains a transaction that waits for itself', async () => {
  const trace = [fileWith('txn,lock,mode\nT,1,X\nT,5,X\n')];
  const page = await open('', { ...CONTENDED, design: '1C1L-1A1T', platform: 'cpu', trace });
  await press(page, 'l');
  expect(await page.textContent('.waits li')).toContain('Its key 1 and its key 5 fall on one entry');
  expect(await page.locator('.waits-for .taken text').allTextContents()).toEqual(['X on key 5']);
});

it('plays, pauses, and ends with the digest of a plain run', async () => {
  const page = await open('step=0');
  await press(page, '<', '<', ' ');
  await page.waitForFunction(() => document.querySelector('#cycle').value !== '0');
  await press(page, ' ');
  const paused = await cycleOf(page);
  await page.waitForTimeout(200);
  expect(await cycleOf(page)).toBe(paused);
  await page.getByLabel('Speed').selectOption({ label: '20,000 cycles/s' });
  await page.click('#play');
  const { result } = await emulate(CONTENDED, { engine: 'compiled', threads: 1 });
  await page.getByText(`Its digest is ${result.digest}.`).waitFor();
  await page.getByRole('button', { name: 'Play' }).waitFor();
  expect(await cycleOf(page)).toBe(result.cycles);
});

it('shows a variant: its settings, the back-off and the denial by the policy', async () => {
  const page = await open('run=wait-die');
  expect(await page.textContent('.settings')).toContain('policy=wait-die');
  await page.click('.txn .backoff');
  await page.getByText('under wait-die only the oldest may wait').first().waitFor();
  expect(await page.textContent('.summary')).toMatch(/committed in attempt \d/);
  await click(page, 'Next denial');
  expect(await page.textContent('.locks')).toMatch(/Oldest began.*T2 denied X key 1/);
});

it('calls a denial by one name, has a legend for the markers, and draws no dot over a denial', async () => {
  const page = await open('step=0');
  await press(page, 'd');
  await page.locator('.arrow.aborted').first().waitFor();
  expect(await page.textContent('.arrow.aborted')).toMatch(/^Denied /);
  expect(await page.textContent('.message.aborted')).toMatch(/^Denied/);
  await press(page, '3');
  expect(await page.textContent('.registers dl')).toContain('answerdenied');
  const legend = await page.locator('.legend .marks > *').allInnerTexts();
  expect(legend.map((text) => text.trim())).toEqual(['wait', 'timeout', 'deadlock', 'denial', 'out-of-order grant']);
  const kinds = await page.$$eval('.timeline path.mark', (marks) => marks.map(({ classList }) => classList[1]));
  expect(kinds[0]).toBe('outOfOrder');
  expect(kinds.lastIndexOf('outOfOrder')).toBeLessThan(kinds.indexOf('denial'));
});

it('shows every actor of the largest design at once, and brings what it runs to into view', async () => {
  const page = await open(
    'cycle=20000',
    { design: '16C16L-16A64T', txns: 12 },
    { viewport: { width: 1280, height: 720 } },
  );
  const inView = (selector) =>
    page.$$eval(
      selector,
      (elements) =>
        elements.filter((element) => {
          const { top, bottom } = element.getBoundingClientRect();
          const pane = element.closest('.scroll, section').getBoundingClientRect();
          return top >= pane.top && bottom <= pane.bottom;
        }).length,
    );
  expect(await inView('[data-actor]')).toBe(16 * 16 + 16 * (5 + 64));
  await page.getByLabel('Agents shown').selectOption('0');
  await press(page, 'v', 'w');
  expect(await page.getAttribute('[data-actor][aria-pressed=true]', 'data-actor')).not.toMatch(/^(A|C[01]\.)/);
  await expect.poll(() => inView('[data-actor][aria-pressed=true]')).toBe(1);
  await expect.poll(() => inView('.txn.chosen')).toBe(1);
  expect(await page.getByLabel('Agents shown').inputValue()).not.toBe('0');
  await press(page, 'v');
  await click(page, 'A9');
  await expect.poll(() => inView('[data-actor="A9.taskLoader"] b')).toBe(1);
});

it('has the conflict that it ran to in view, among many', async () => {
  const page = await open('step=0', {
    ...CONTENDED,
    design: '1C1L-2A1T',
    ycsbKeys: 12,
    ycsbLocksPerTxn: 12,
    ycsbWriteShare: 1,
    tableEntries: 16,
    waitQueueEntries: 64,
    txns: 1,
  });
  await press(page, 'End', 'Shift+W');
  await page.getByText(/earlier conflict/).waitFor();
  expect((await page.locator('.waits > .conflict').allTextContents()).join()).toContain(
    `at cycle ${await cycleOf(page)}:`,
  );
});

it('shows a two-phase commit: packets in flight, the node that is opened, and the trips in the diagram', async () => {
  const page = await open('run=two-phase-commit');
  await page.click('.txn .vote');
  await page.locator('.arrow.prepare').first().waitFor();
  expect(await page.locator('.arrow:is(.prepare, .yes, .log, .commit)').allTextContents()).toEqual([
    'Prepare, key 1',
    'Prepare, key 2',
    'Vote yes',
    'Vote yes',
    'Log the decision',
    'Decision: commit',
    'Decision: commit',
  ]);
  const [leftAt] = (await page.textContent('.trip.yes')).match(/\d+/);
  await press(page, 'g', ...leftAt, 'Enter', '5');
  expect(await page.locator('.packet text').allTextContents()).toEqual(['Vote yes']);
  expect(await page.textContent('.wire.in')).toBe('Vote yes, N1');
  await page.click('[data-node="1"]');
  await settled(page);
  expect(await page.textContent('.network .prepared')).toBe('Prepared 1/64 T1 1 item');
  await press(page, 'n', 'Shift+ArrowRight', 'Shift+ArrowRight');
  expect(await page.textContent('.network .batches')).toContain('to N0, 1/8: Vote yes');
  for (const [unit, state] of Object.entries({
    'net.packetSender': 'waitMessage',
    'A0.coordinator': 'contextSwitch',
  })) {
    await page.click(`[data-actor="N2.${unit}"]`);
    await settled(page);
    expect(await lit(page)).toBe(state);
  }
});

it.each(['1C2L-3A1T', '2N-1C2L-3A1T'])('shows the baseline %s in its own words, in every pane', async (design) => {
  const page = await open('step=0', { ...CONTENDED, design, platform: 'cpu', cpuTimeoutMs: 0.02, txns: 4 });
  await press(page, 'w');
  await page.getByText('queues it').first().waitFor();
  expect(await page.textContent('.lifelines')).toContain('Client');
  expect(await page.locator('.locks .party.wait').count()).toBeGreaterThan(0);
  for (const key of '435') {
    await press(page, key);
    const shown = await page.$$eval('body *', (all) =>
      all.map((it) => `${it.textContent} ${it.title} ${it.ariaLabel}`).join(),
    );
    expect(shown.match(/HBM|crossbar|(Lock|Transaction|Remote) Agent|slot|channel/i)?.[0]).toBeUndefined();
  }
  await press(page, '3');
  expect(await page.textContent('.caption b')).toMatch(/^Server (N\d\.)?S\d$/);
  expect(await lit(page)).toBe('waitMessage');
});

it('keeps the names and keys of a trace as text', async () => {
  const page = await open('step=0', { design: '1C1L-2A1T', trace: [fileWith(HOSTILE_TRACE, '<u>.csv')] });
  await press(page, 'w');
  expect(await page.textContent('.waits')).toContain(`${HOSTILE.id.slice(0, 20)}`);
  expect(await page.textContent('.summary')).toContain(`(${HOSTILE.type})`);
  for (const pane of ['.waits', '.sequence', '.locks']) expect(await page.textContent(pane)).toContain(HOSTILE.key);
  expect(await page.textContent('#run')).toContain('<u>.csv');
  expect(await page.locator('body :is(img, script, u)').count()).toBe(0);
});

it('lists more lock table entries on request, or those of one Lock Agent', async () => {
  const page = await open('step=0', {
    ...CONTENDED,
    design: '2C1L-1A1T',
    ycsbKeys: 60,
    ycsbLocksPerTxn: 60,
    tableEntries: 64,
    txns: 1,
  });
  await page.click('.txn .commit');
  await page.getByRole('button', { name: 'committing' }).last().click();
  await settled(page);
  const rows = page.locator('.locks tbody tr');
  expect(await rows.count()).toBe(40);
  await click(page, 'Show more');
  expect(await rows.count()).toBe(60);
  await page.getByLabel('Lock Agent', { exact: true }).selectOption('C1.L0');
  await settled(page);
  expect(await rows.locator('td:first-child').allTextContents()).toEqual(Array(30).fill('C1.L0'));
});

it('follows the colour scheme of the system until the button is pressed', async () => {
  const page = await open('run=pipeline', CONTENDED, { colorScheme: 'dark' });
  const red = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
  expect(await red()).toBeLessThan(64);
  await click(page, 'Use the light theme');
  expect(await red()).toBeGreaterThan(192);
});

it.each(['1C1L-1A2T', '4C4L-4A8T', '2N-4C4L-4A8T'])(
  'clips no label of %s, and needs no scrolling of the page',
  async (design) => {
    const page = await open(`cycle=3000&actor=${design.includes('N') ? 'N1.' : ''}C0.L0`, { design, txns: 8 });
    await press(page, '3');
    for (const viewport of [
      { width: 1280, height: 720 },
      { width: 1920, height: 1080 },
    ]) {
      await page.setViewportSize(viewport);
      const clipped = () =>
        page.$$eval('html, header, nav, footer, .bar, .architecture, .unit, .slot, .canvas', (elements) =>
          elements
            .filter((e) => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight + 1)
            .map((e) => e.className || e.tagName),
        );
      await expect.poll(clipped, { timeout: 10_000 }).toEqual([]);
    }
  },
);
