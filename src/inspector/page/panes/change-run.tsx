import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.js';
import { PLATFORM_NAMES } from '../../../protocol/platform.js';
import { POLICY_NAMES } from '../../../protocol/policy.js';
import { type Outline, OWN_RUN, TYPED } from '../../api.js';
import { addressText } from '../address.js';
import { ask } from '../ask.js';

/** On the default design, its two transactions deadlock. */
const EXAMPLE = 'txn,lock,mode\nT1,apples,X\nT1,pears,X\nT2,pears,X\nT2,apples,X\n';

/** The name of the run that the form describes. */
function runOf(form: HTMLFormElement): string {
  const { source, more, typed, ...fields } = Object.fromEntries(new FormData(form)) as Record<string, string>;
  const query = new URLSearchParams(fields);
  for (const line of more.split('\n').filter((text) => text.trim() !== '')) {
    // Reports and errors advise flags, so `--txns 50` and `--set txns=50` are read too.
    const [, name, value] = /^([^=]+)=(.*)/.exec(line.replace(/^\s*--(?:set\s+)?([\w-]+)[\s=]+/, '$1=')) ?? [];
    if (name === undefined) throw new Error(`Write each setting as KEY=VALUE, not as ${JSON.stringify(line)}.`);
    query.set(name.trim(), value.trim());
  }
  if (source === TYPED) query.set(TYPED, typed);
  return `${source}?${query}`;
}

function Choice({ name, chosen, choices }: { name: string; chosen: string; choices: readonly string[] }): VNode {
  return (
    <select id={name} name={name}>
      {choices.map((choice) => (
        <option selected={choice === chosen}>{choice}</option>
      ))}
    </select>
  );
}

/** The fields are rendered once, apart from the dialog's state, so that a redraw cannot overwrite what was typed. */
function Fields({ outline: { form, settings } }: { outline: Outline }): VNode {
  const { design, platform: _, policy: __, ...more } = form.settings;
  const same = form.same && { [form.same]: form.same === OWN_RUN ? 'Your trace' : 'The transactions of the scenario' };
  const sources = { ...(same as object), tpcc: 'TPC-C', ycsb: 'YCSB', [TYPED]: 'A trace that you type' };
  const lines = Object.entries(more).map((setting) => setting.join('='));
  return (
    <div class="fields">
      <label for="design">Design</label>
      <input id="design" name="design" type="text" defaultValue={design} required />
      <p class="muted">
        2C4L-3A8T has 2 channels of 4 Lock Agents, and 3 agents of 8 slots. 4N- in front makes 4 nodes.
      </p>
      <label for="platform">Platform</label>
      <Choice name="platform" chosen={settings.platform} choices={PLATFORM_NAMES} />
      <label for="policy">Policy</label>
      <Choice name="policy" chosen={settings.policy} choices={POLICY_NAMES} />
      <label for="source">Workload</label>
      <select id="source" name="source">
        {Object.entries(sources).map(([value, title]) => (
          <option value={value} selected={value === form.source}>
            {title}
          </option>
        ))}
      </select>
      <label class="typed" for="typed">
        Trace
      </label>
      <textarea class="typed" id="typed" name={TYPED} rows={7} defaultValue={form.typed ?? EXAMPLE} />
      <p class="typed muted">Each line is a lock. The transactions go to the agents in turn.</p>
      <label for="more">Other settings</label>
      <textarea id="more" name="more" rows={5} defaultValue={lines.join('\n')} placeholder={'txns=50\nretries=3'} />
      <p class="muted">One KEY=VALUE or one flag on each line. These win over the fields above.</p>
    </div>
  );
}

export function ChangeRun({ outline, onClose }: { outline: Outline; onClose: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const [fields] = useState(<Fields outline={outline} />);
  const [fault, setFault] = useState<string>();
  const [busy, setBusy] = useState(false);
  const submit = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    setBusy(true);
    try {
      const run = runOf(event.target as HTMLFormElement);
      // A run that cannot be set up leaves the form as it is.
      await ask('outline', { run });
      dialog.current?.close();
      location.assign(`#${addressText({ run })}`);
    } catch (error) {
      setFault(messageOf(error));
    }
    setBusy(false);
  };
  return (
    <dialog ref={dialog} aria-label="Change the run" onClose={onClose}>
      <form class="change" spellcheck={false} onSubmit={submit}>
        <h2>Change the run</h2>
        {fields}
        {fault && (
          <p class="fault" role="alert">
            {fault}
          </p>
        )}
        <p>
          <button type="submit" disabled={busy}>
            Run
          </button>{' '}
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
        </p>
      </form>
    </dialog>
  );
}
