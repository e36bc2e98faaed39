import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { addressText } from './address.js';
import { useMedia } from './hooks.js';
import { listenToKeys } from './keys.js';
import { ActorPane } from './panes/actor.js';
import { Architecture } from './panes/architecture.js';
import { ClusterPane } from './panes/cluster.js';
import { Header } from './panes/header.js';
import { LockTables } from './panes/lock-tables.js';
import { Tabs } from './panes/parts.js';
import { ReportPane, reportTitle } from './panes/report.js';
import { StatusBar } from './panes/status-bar.js';
import { TimeControls } from './panes/time-controls.js';
import { TimelinePane } from './panes/timeline.js';
import { TransactionPane } from './panes/transaction.js';
import type { Viewer } from './viewer.js';

const OVERVIEWS = { timeline: 'Timeline', locks: 'Lock tables' } as const;
const DETAILS = { statechart: 'Statechart', transaction: 'Transaction' } as const;
const PANES = { statechart: ActorPane, transaction: TransactionPane, cluster: ClusterPane, report: ReportPane };
/** Browsers limit how often a page may change its address. */
const ADDRESS_DELAY_MS = 250;

export function App({ viewer }: { viewer: Viewer }): VNode {
  const { settings } = viewer.outline;
  const [view, setView] = useState(viewer.view);
  useLayoutEffect(() => {
    viewer.onChange = setView;
    const stopListening = listenToKeys(viewer);
    const shown = new AbortController();
    void viewer.emulateToEnd(shown.signal);
    return () => {
      stopListening();
      shown.abort();
      viewer.stop();
    };
  }, [viewer]);
  const { frame, actor, txn, detail, overview } = view;
  useEffect(() => {
    const { hash } = location;
    const write = (): void => {
      if (location.hash === hash) history.replaceState(null, '', `#${addressText(viewer.address)}`);
    };
    const timer = setTimeout(write, ADDRESS_DELAY_MS);
    return () => clearTimeout(timer);
  }, [frame, actor, txn, detail, overview]);

  const props = { viewer, view };
  const small =
    settings.nodes <= 3 && settings.channels * settings.lockAgents <= 4 && settings.txnAgents * settings.slots <= 4;
  const both = useMedia('(min-height: 860px)') || small;
  const overviews = <Tabs tabs={OVERVIEWS} chosen={view.overview} onChoose={(overview) => viewer.set({ overview })} />;
  const tabs = { ...DETAILS, ...(settings.nodes > 1 && { cluster: 'Cluster' }), report: reportTitle(props) };
  const Detail = PANES[view.detail];
  const details = <Tabs tabs={tabs} chosen={view.detail} onChoose={(detail) => viewer.set({ detail })} />;
  return (
    <>
      <Header {...props} />
      <TimeControls {...props} />
      <main aria-busy={view.busy}>
        <div class="overview">
          <Architecture {...props} />
          {(both || view.overview === 'timeline') && (
            <TimelinePane {...props} heading={both ? <h2>Timeline</h2> : overviews} />
          )}
          {(both || view.overview === 'locks') && (
            <LockTables {...props} heading={both ? <h2>Lock tables</h2> : overviews} />
          )}
        </div>
        <Detail {...props} heading={details} />
      </main>
      {frame.fault && (
        <p class="fault" role="alert">
          <b>The run has failed.</b> {frame.fault}
        </p>
      )}
      <StatusBar {...props} />
    </>
  );
}
