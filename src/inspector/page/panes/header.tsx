import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { addressText } from '../address.js';
import { licences } from '../file.js';
import { useMedia } from '../hooks.js';
import { KEY_HELP } from '../keys.js';
import type { PaneProps } from '../viewer.js';
import { lookOf, shortened } from '../words.js';
import { ChangeRun } from './change-run.js';
import { Button } from './parts.js';

/** The theme follows the system's until this button is pressed. */
function ThemeButton(): VNode {
  const { dataset } = document.documentElement;
  const [chosen, choose] = useState(dataset.theme);
  const system = useMedia('(prefers-color-scheme: dark)') ? 'dark' : 'light';
  useLayoutEffect(() => {
    if (chosen) dataset.theme = chosen;
  }, [chosen]);
  const other = (chosen ?? system) === 'dark' ? 'light' : 'dark';
  return (
    <Button label={`Use the ${other} theme`} onClick={() => choose(other)}>
      {other === 'dark' ? 'Dark' : 'Light'}
    </Button>
  );
}

function Help(): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  return (
    <>
      <Button id="help" label="Keys" shortcut="?" onClick={() => dialog.current?.showModal()}>
        Keys
      </Button>
      <dialog ref={dialog} aria-label="Keys">
        <h2>Keys</h2>
        <dl>
          {KEY_HELP.map(([keys, job]) => (
            <>
              <dt>
                {keys.split(' ').map((key) => (
                  <kbd>{key}</kbd>
                ))}
              </dt>
              <dd>{job}</dd>
            </>
          ))}
        </dl>
        <p class="muted">An event is one transition of one state machine. A cycle may have many, or none.</p>
        {licences && (
          <details>
            <summary>The licences of what this file contains</summary>
            <pre class="licences">{licences}</pre>
          </details>
        )}
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </dialog>
    </>
  );
}

export function Header({ viewer, view }: PaneProps): VNode {
  const { id, runs, explanation, design, changed, ownMachines, settings } = viewer.outline;
  const [changing, setChanging] = useState(false);
  const units = lookOf(settings).units(settings);
  return (
    <header>
      <h1>lockloom</h1>
      <select
        id="run"
        aria-label="Run or scenario"
        value={id}
        onChange={({ currentTarget }) => location.assign(`#${addressText({ run: currentTarget.value })}`)}
      >
        {runs.map((run) => (
          <option value={run.id}>{shortened(run.title, 42)}</option>
        ))}
      </select>
      <p class="explanation">
        {view.hint ? <b class="hint">{view.hint}</b> : explanation[0]}
        <br />
        {explanation[1]}
      </p>
      <p class="settings">
        <b title={`${settings.nodes > 1 ? `${settings.nodes} nodes, each with ` : ''}${units}`}>{design}</b>
        {changed.map((setting) => (
          <span>{setting}</span>
        ))}
        {ownMachines.map((name) => (
          <span title="It runs in the scenarios too, though their texts describe the paper's machines.">
            your {name}
          </span>
        ))}
      </p>
      <Button id="change" label="Change the run" shortcut="c" onClick={() => setChanging(true)}>
        Change…
      </Button>
      {changing && <ChangeRun outline={viewer.outline} onClose={() => setChanging(false)} />}
      <Button label="Save this run and moment as one file" onClick={() => viewer.save()}>
        Save
      </Button>
      <ThemeButton />
      <Help />
    </header>
  );
}
