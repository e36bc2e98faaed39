import type { VNode } from 'preact';
import { duration, grouped, plural } from '../../../analysis/format.js';
import { classes } from '../classes.js';
import type { PaneProps } from '../viewer.js';
import { arrowText } from './actor.js';

export function StatusBar({ viewer, view: { frame, notice, busy, playing } }: PaneProps): VNode {
  const { latest, arrow, ended, aborts, digest, cycle } = frame;
  const { clockMHz, retries } = viewer.outline.settings;
  return (
    <footer>
      <span id="event">
        {latest && arrow ? (
          <>
            Event {grouped(latest.step)}:{' '}
            <button
              type="button"
              class="link"
              onClick={() => viewer.focus({ actor: latest.actor, detail: 'statechart' })}
            >
              {latest.actor}
            </button>{' '}
            {arrowText(arrow)}
          </>
        ) : (
          'At reset. Press Play, or → for one event.'
        )}
      </span>
      <span class={classes('working', { shown: busy && !playing })}>Replaying… Esc stops it.</span>
      <output class={classes({ notice: notice !== undefined })}>
        {notice ?? (digest && `The run is over. Its digest is ${digest}.`)}
      </output>
      <span>
        {duration(cycle, clockMHz)} · {grouped(ended.committed)} committed ·{' '}
        {retries > 0 ? plural(aborts.timedOut, 'attempt') : grouped(aborts.timedOut)} timed out ·{' '}
        {grouped(aborts.denied)} denied
      </span>
    </footer>
  );
}
