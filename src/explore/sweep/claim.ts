import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../../files/causes.js';

/*
 * A lock file, so that two sweeps do not do the same work. Its holder touches it all the time; one that is left
 * untouched is taken over, also from another machine. Journals only grow, so even two holders would damage nothing.
 */

const TOUCH_EVERY_MS = 250;
const LOOK_EVERY_MS = 100;
const ABANDONED_AFTER_MS = 3000;

/** Opening the file makes a network file system fetch its time anew. */
function look(path: string): { holder: string; touchedAt: number } | undefined {
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, 'r');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
  try {
    return { holder: fs.readFileSync(descriptor, 'utf8'), touchedAt: fs.fstatSync(descriptor).mtimeMs };
  } finally {
    fs.closeSync(descriptor);
  }
}

function isKnownDead(holder: string): boolean {
  const [, pid, host] = /^process ([1-9]\d*) on (.*)$/.exec(holder) ?? [];
  if (host !== hostname()) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

async function livingHolder(path: string): Promise<string | undefined> {
  const first = look(path);
  if (!first || isKnownDead(first.holder)) return undefined;
  for (let waited = 0; waited < ABANDONED_AFTER_MS; waited += LOOK_EVERY_MS) {
    await setTimeout(LOOK_EVERY_MS);
    const now = look(path);
    if (now?.touchedAt !== first.touchedAt) return now?.holder;
  }
  return undefined;
}

function hold(path: string): () => void {
  const touch = (): void => fs.utimes(path, new Date(), new Date(), () => {});
  const timer = setInterval(touch, TOUCH_EVERY_MS).unref();
  const release = (): void => {
    clearInterval(timer);
    process.off('exit', release);
    fs.rmSync(path, { force: true });
  };
  process.on('exit', release);
  return release;
}

/** Takes the lock, or says who holds it. */
export async function claim(path: string): Promise<{ release(): void } | { heldBy: string }> {
  for (;;) {
    try {
      fs.writeFileSync(path, `process ${process.pid} on ${hostname()}`, { flag: 'wx' });
      return { release: hold(path) };
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    const heldBy = await livingHolder(path);
    if (heldBy !== undefined) return { heldBy };
    fs.rmSync(path, { force: true });
  }
}
