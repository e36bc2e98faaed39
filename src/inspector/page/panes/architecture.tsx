import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { PlatformName } from '../../../protocol/platform.js';
import { classes } from '../classes.js';
import { moveAmongButtons } from '../keys.js';
import type { PaneProps } from '../viewer.js';
import { CpuUnits } from './cpu-units.js';
import { FpgaUnits } from './fpga-units.js';
import { NetworkUnits } from './network.js';
import { NodeChooser } from './parts.js';

/** The heads of the three columns, each with a gloss, and what stands in them. */
const COLUMNS: Record<PlatformName, { left: string[]; middle: string; right: string[]; Units: typeof FpgaUnits }> = {
  fpga: {
    left: ['Transaction Agents', 'five stages, and slots s0…'],
    middle: 'Crossbar',
    right: ['Channels', 'of Lock Agents'],
    Units: FpgaUnits,
  },
  cpu: {
    left: ['Clients', 'one transaction each'],
    middle: 'Messages',
    right: ['Servers', 'with the lock tables'],
    Units: CpuUnits,
  },
};

export function Architecture(props: PaneProps): VNode {
  const { platform, txnAgents, slots, lockAgents } = props.viewer.outline.settings;
  const { left, middle, right, Units } = COLUMNS[platform];
  const { compact, frame, txn, playing } = props.view;
  const pane = useRef<HTMLElement>(null);
  // During playback the chosen actor can change with every frame, and scrolling to it would make the pane jump.
  useEffect(() => {
    if (!playing) pane.current?.querySelector('[aria-pressed=true]')?.scrollIntoView({ block: 'nearest' });
  }, [frame.chosen.actor, txn, compact, playing]);
  return (
    <section
      ref={pane}
      class={classes(
        'architecture',
        platform,
        compact ? 'compact' : { narrow: lockAgents === 1, small: txnAgents <= 2 && slots <= 4 },
        { networked: frame.cluster !== null },
      )}
      style={{ '--slots': slots, '--lock-agents': lockAgents }}
      aria-label="Architecture"
      onKeyDown={moveAmongButtons}
    >
      <h2>
        {frame.cluster && <NodeChooser {...props} />}
        {left[0]} <span class="muted">{left[1]}</span>
      </h2>
      <h2 class="middle">{middle}</h2>
      <h2>
        {right[0]} <span class="muted">{right[1]}</span>
        <button
          type="button"
          id="compact"
          class="link"
          title="Change between the overview and the full view (v)"
          onClick={() => props.viewer.set({ compact: !compact })}
        >
          {compact ? 'Full view' : 'Overview'}
        </button>
      </h2>
      <Units {...props} />
      {frame.cluster && <NetworkUnits {...props} />}
    </section>
  );
}
