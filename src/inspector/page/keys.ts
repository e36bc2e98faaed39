import { MARK_KINDS } from '../api.js';
import type { Viewer } from './viewer.js';
import { MARKS } from './words.js';

export const KEY_HELP: readonly (readonly [keys: string, job: string])[] = [
  ['Space', 'Play or pause'],
  ['← →', 'One event back or forward'],
  ['Shift+← Shift+→', 'One cycle'],
  ['[ ]', 'One transition of the chosen actor'],
  ['Home End', 'The start or the end of the run'],
  ['g', 'Go to a cycle'],
  ['w t l d o', 'The next wait, timeout, deadlock, denial or out-of-order grant; with Shift, the one before'],
  ['< >', 'Slower or faster'],
  ['+ -', 'Zoom the timeline'],
  ['v', 'The architecture as an overview, or in full'],
  ['n', 'With several nodes: open the next; with Shift, the one before'],
  ['1 2 3 4 5 6', 'Timeline, lock tables, statechart, transaction, cluster, report'],
  ['c', 'Change the run'],
  ['↑ ↓', 'Move among the actors, the timeline’s transactions or the messages, once Tab has taken you there'],
  ['Esc', 'Stop playing or searching; leave a field'],
  ['?', 'This list'],
];

const press = (id: string): void => document.getElementById(id)?.click();

function jobOf({ key, shiftKey }: KeyboardEvent, viewer: Viewer): (() => void) | undefined {
  const mark = MARK_KINDS.find((kind) => MARKS[kind].key === key.toLowerCase());
  if (mark) return () => viewer.runTo(mark, shiftKey ? 'previous' : 'next');
  const jobs: Record<string, () => void> = {
    ' ': () => viewer.togglePlay(),
    ArrowLeft: () => (shiftKey ? viewer.stepCycles(-1) : viewer.stepEvent('previous')),
    ArrowRight: () => (shiftKey ? viewer.stepCycles(1) : viewer.stepEvent('next')),
    '[': () => viewer.stepActor('previous'),
    ']': () => viewer.stepActor('next'),
    Home: () => viewer.jump({ step: 0 }),
    End: () => viewer.jumpToEnd(),
    g: () => document.getElementById('cycle')?.focus(),
    '<': () => viewer.changeSpeed(-1),
    '>': () => viewer.changeSpeed(1),
    '+': () => press('zoom-in'),
    '=': () => press('zoom-in'),
    '-': () => press('zoom-out'),
    1: () => viewer.set({ overview: 'timeline' }),
    2: () => viewer.set({ overview: 'locks' }),
    3: () => viewer.set({ detail: 'statechart' }),
    4: () => viewer.set({ detail: 'transaction' }),
    5: () => press('tab-cluster'),
    6: () => viewer.set({ detail: 'report' }),
    c: () => press('change'),
    n: () => viewer.stepNode(1),
    N: () => viewer.stepNode(-1),
    v: () => press('compact'),
    '?': () => press('help'),
  };
  return jobs[key];
}

/** Whether the focused control gets the key instead of the page. A button takes Space only if reached by keyboard. */
function belongsToControl({ key }: KeyboardEvent, target: HTMLElement, byPointer: boolean): boolean {
  if (target.closest('dialog[open], input[type=text]')) return true;
  if (byPointer) return false;
  if (target.matches('input[type=range]')) return /^(Arrow|Home|End)/.test(key);
  return key === ' ' && target.matches('button, select, input');
}

/** Returns a function that stops the listening. */
export function listenToKeys(viewer: Viewer): () => void {
  const listening = new AbortController();
  let byPointer = false;
  const onPointer = (): void => {
    byPointer = true;
  };
  const onKey = (event: KeyboardEvent): void => {
    const target = event.target as HTMLElement;
    if (['Tab', 'ArrowUp', 'ArrowDown'].includes(event.key)) byPointer = false;
    if (event.key === 'Escape') {
      if (target.matches('input')) target.blur();
      viewer.stop();
    }
    if (event.ctrlKey || event.metaKey || event.altKey || belongsToControl(event, target, byPointer)) return;
    const job = jobOf(event, viewer);
    if (job) event.preventDefault();
    job?.();
  };
  addEventListener('pointerdown', onPointer, listening);
  addEventListener('keydown', onKey, listening);
  return () => listening.abort();
}

export const verticalStep = ({ key }: KeyboardEvent): number => (key === 'ArrowDown' ? 1 : key === 'ArrowUp' ? -1 : 0);

/** A group of many buttons is one stop for Tab; ↑ and ↓ move within it. */
export function moveAmongButtons(event: KeyboardEvent): void {
  const by = verticalStep(event);
  if (by === 0) return;
  event.preventDefault();
  const buttons = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('button[tabindex]')];
  buttons.at((buttons.indexOf(event.target as HTMLElement) + by) % buttons.length)?.focus();
}
