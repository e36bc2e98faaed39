import { SingleBar } from 'cli-progress';
import { note } from './process.js';

export interface ProgressBar {
  /** `fraction` runs from 0 to 1; `detail` stands after the bar. */
  update(fraction: number, detail: string): void;
  /** Prints a line of its own; the bar comes back below it. */
  note(message: string): void;
  stop(): void;
}

const QUIET_MS = 700;
const STEPS = 10_000;

/** A bar with the time left, on standard error. It shows only on a terminal, and only once the work has taken a while. */
export function progressBar(): ProgressBar {
  if (!process.stderr.isTTY) return { update: () => {}, note, stop: () => {} };
  const bar = new SingleBar({
    format: '{bar} {percentage}%  {detail}  {eta_formatted} left',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: 24,
    etaBuffer: 100,
    clearOnComplete: true,
    gracefulExit: false,
  });
  const shownFrom = Date.now() + QUIET_MS;
  const stop = (): void => {
    bar.stop();
    process.off('exit', stop);
  };
  process.on('exit', stop);
  return {
    update(fraction, detail) {
      if (bar.isActive) bar.update(Math.round(fraction * STEPS), { detail });
      else if (Date.now() >= shownFrom) bar.start(STEPS, Math.round(fraction * STEPS), { detail });
    },
    note(message) {
      bar.stop();
      note(message);
    },
    stop,
  };
}
