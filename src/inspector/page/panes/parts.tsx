import type { ComponentChildren, VNode } from 'preact';
import { grouped } from '../../../analysis/format.js';
import { times } from '../../../protocol/times.js';
import type { MarkKind, TxnRef } from '../../api.js';
import { holderOf } from '../../names.js';
import type { PaneProps, Viewer } from '../viewer.js';
import { legendOf, MARKS, txnName } from '../words.js';

export interface HeadedProps extends PaneProps {
  readonly heading: VNode;
}

interface TabsProps<T extends string> {
  readonly tabs: Readonly<Partial<Record<T, string>>>;
  readonly chosen: T;
  readonly onChoose: (tab: T) => void;
}

export function Tabs<T extends string>({ tabs, chosen, onChoose }: TabsProps<T>): VNode {
  const choose = (tab: T): void => {
    onChoose(tab);
    // The tabs are part of the pane that they replace, so the focus must be put back.
    requestAnimationFrame(() => document.getElementById(`tab-${tab}`)?.focus());
  };
  return (
    <div class="tabs">
      {(Object.keys(tabs) as T[]).map((tab) => (
        <button type="button" id={`tab-${tab}`} aria-pressed={tab === chosen} onClick={() => choose(tab)}>
          {tabs[tab]}
        </button>
      ))}
    </div>
  );
}

interface ButtonProps {
  /** What it does, for a tooltip and for screen readers. */
  readonly label: string;
  readonly shortcut?: string;
  readonly id?: string;
  readonly onClick: () => void;
  readonly children: ComponentChildren;
}

export function Button({ label, shortcut, ...rest }: ButtonProps): VNode {
  return <button type="button" aria-label={label} title={shortcut ? `${label} (${shortcut})` : label} {...rest} />;
}

const ICONS = {
  play: 'M2 1l9 5-9 5z',
  pause: 'M2 1h3v10H2zM7 1h3v10H7z',
  start: 'M1 1h2v10H1zM11 1v10L3 6z',
  end: 'M9 1h2v10H9zM1 1v10l8-5z',
  previous: 'M8 1l1.4 1.4L5.8 6l3.6 3.6L8 11 3 6z',
  next: 'M4 1L2.6 2.4 6.2 6 2.6 9.6 4 11l5-5z',
};

export function Icon({ name }: { name: keyof typeof ICONS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 12 12" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function MarkIcon({ kind }: { kind: MarkKind }): VNode {
  return (
    <svg class={`icon mark ${kind}`} viewBox="-5 -5 10 10" aria-hidden="true">
      <path d={MARKS[kind].shape} />
    </svg>
  );
}

export function Legend({ viewer, children }: { viewer: Viewer; children: ComponentChildren }): VNode {
  return (
    <p class="legend">
      {legendOf(viewer.outline.settings).map(([tone, name]) => (
        <span class={tone}>{name}</span>
      ))}
      <span class="marks">{children}</span>
    </p>
  );
}

export function NodeChooser({ viewer, view }: PaneProps): VNode {
  return (
    <select
      aria-label="Open node"
      title="The node that is open (n)"
      value={view.frame.node}
      onChange={({ currentTarget }) => viewer.openNode(Number(currentTarget.value))}
    >
      {times(viewer.outline.settings.nodes, (node) => (
        <option value={node}>N{node}</option>
      ))}
    </select>
  );
}

export function TxnLink({ viewer, txn }: { viewer: Viewer; txn: TxnRef }): VNode {
  const title = `Transaction ${txn.id} in ${holderOf(viewer.outline.settings, txn)}`;
  return (
    <button type="button" class="link" title={title} onClick={() => viewer.chooseTransaction(txn)}>
      {txnName(txn.id)}
    </button>
  );
}

export function CycleLink({ viewer, cycle }: { viewer: Viewer; cycle: number }): VNode {
  return (
    <button type="button" class="link" title="Go to this cycle" onClick={() => viewer.jump({ cycle })}>
      {grouped(cycle)}
    </button>
  );
}
