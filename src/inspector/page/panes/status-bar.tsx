import type { VNode } from 'preact';
import { duration, grouped } from '../../../analysis/format.js';
import { classes } from '../classes.js';
import type { PaneProps } from '../viewer.js';
import { arrowText } from './actor.js';

export function StatusBar({ viewer, view: { frame, notice, busy, playing } }: PaneProps): VNode {
  const { latest, arrow, ended, digest, cycle } = frame;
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
        {duration(cycle, viewer.outline.settings.clockMHz)} · {grouped(ended.committed)} committed ·{' '}
        {grouped(ended.timedOut)} timed out · {grouped(ended.denied)} denied
      </span>
    </footer>
  );
}
