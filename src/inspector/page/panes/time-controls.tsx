import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { grouped, plural } from '../../../analysis/format.js';
import type { Direction } from '../../api.js';
import { type PaneProps, SPEEDS } from '../viewer.js';
import { lookOf, MARKS } from '../words.js';
import { Button, Icon, MarkIcon } from './parts.js';

interface StepperProps {
  readonly noun: string;
  readonly keys: readonly [previous: string, next: string];
  readonly onStep: (direction: Direction) => void;
  readonly children?: ComponentChildren;
}

export function Stepper({ noun, keys, onStep, children = noun }: StepperProps): VNode {
  return (
    <span class="joined">
      <Button label={`Previous ${noun}`} shortcut={keys[0]} onClick={() => onStep('previous')}>
        <Icon name="previous" />
      </Button>
      <Button label={`Next ${noun}`} shortcut={keys[1]} onClick={() => onStep('next')}>
        {children} <Icon name="next" />
      </Button>
    </span>
  );
}

/** While the user types or drags, the control shows that, not the frame. */
function Position({ viewer, view: { frame } }: PaneProps): VNode {
  const [typed, setTyped] = useState<string>();
  const [dragged, setDragged] = useState<number>();
  const go = (field: HTMLInputElement): void => {
    const digits = field.value.replace(/[,_\s]/g, '');
    if (!/^\d{1,15}$/.test(digits)) {
      viewer.set({ notice: 'A cycle is a whole number, such as 12,000.' });
      return;
    }
    viewer.jump({ cycle: Number(digits) });
    field.blur();
  };
  const { cycles, exact } = frame.length;
  return (
    <>
      <input
        type="range"
        aria-label="Position in the run"
        max={cycles}
        value={dragged ?? frame.cycle}
        onInput={({ currentTarget }) => {
          setDragged(currentTarget.valueAsNumber);
          viewer.jump({ cycle: currentTarget.valueAsNumber });
        }}
        onChange={() => setDragged(undefined)}
      />
      <label class="position">
        cycle
        <input
          id="cycle"
          type="text"
          inputMode="numeric"
          autocomplete="off"
          title="Type a cycle and press Enter (g)"
          value={typed ?? grouped(dragged ?? frame.cycle)}
          onFocus={({ currentTarget }) => {
            setTyped(currentTarget.value);
            currentTarget.select();
          }}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onBlur={() => setTyped(undefined)}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && go(currentTarget)}
        />
        <span id="length" title={exact ? undefined : 'An estimate, until the end has been reached'}>
          of {exact ? '' : '≈'}
          {grouped(cycles)}
        </span>
      </label>
    </>
  );
}

export function TimeControls({ viewer, view }: PaneProps): VNode {
  const verb = view.playing ? 'Pause' : 'Play';
  return (
    <nav aria-label="Time">
      <span class="joined">
        <Button label="Go to the start" shortcut="Home" onClick={() => viewer.jump({ step: 0 })}>
          <Icon name="start" />
        </Button>
        <Button id="play" label={verb} shortcut="Space" onClick={() => viewer.togglePlay()}>
          <Icon name={view.playing ? 'pause' : 'play'} /> {verb}
        </Button>
        <Button label="Go to the end" shortcut="End" onClick={() => viewer.jumpToEnd()}>
          <Icon name="end" />
        </Button>
      </span>
      <select
        aria-label="Speed"
        value={view.speed}
        onChange={({ currentTarget }) => viewer.set({ speed: Number(currentTarget.value) })}
      >
        {SPEEDS.map(({ unit, perSecond }, n) => (
          <option value={n}>{plural(perSecond, unit)}/s</option>
        ))}
      </select>
      <Stepper noun="event" keys={['←', '→']} onStep={(direction) => viewer.stepEvent(direction)} />
      <Stepper
        noun="cycle"
        keys={['Shift+←', 'Shift+→']}
        onStep={(direction) => viewer.stepCycles(direction === 'next' ? 1 : -1)}
      />
      <Position viewer={viewer} view={view} />
      <span class="muted run-to">Run to</span>
      {lookOf(viewer.outline.settings).marks.map((kind) => {
        const { noun, key } = MARKS[kind];
        return (
          <Stepper noun={noun} keys={[`Shift+${key}`, key]} onStep={(direction) => viewer.runTo(kind, direction)}>
            <MarkIcon kind={kind} /> {noun.split(' ')[0]}
          </Stepper>
        );
      })}
    </nav>
  );
}
