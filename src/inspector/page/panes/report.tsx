import type { VNode } from 'preact';
import { plural } from '../../../analysis/format.js';
import type { PaneProps } from '../viewer.js';
import type { HeadedProps } from './parts.js';

/** What limits the trust in the report. */
function cautionsOf({ viewer, view: { report } }: PaneProps): string[] {
  const { caveats = [], remarks = [] } = report && 'caveats' in report ? report : {};
  return [...viewer.outline.warnings, ...remarks, ...caveats.map(({ text }) => text)];
}

export function reportTitle(props: PaneProps): string {
  const { report } = props.view;
  if (report && ('fault' in report || !report.safe)) return 'Report (failed)';
  const { length } = cautionsOf(props);
  return length > 0 ? `Report (${plural(length, 'caveat')})` : 'Report';
}

export function ReportPane({ heading, ...props }: HeadedProps): VNode {
  const { report } = props.view;
  return (
    <section class="run-report" aria-label="Report">
      <div class="bar">{heading}</div>
      <div class="scroll">
        {cautionsOf(props).map((text) => (
          <p class="conflict wait">{text}</p>
        ))}
        {!report ? (
          <p class="empty">
            The report comes at the end of the run, and a lower txns ends it sooner. The other panes work meanwhile.
          </p>
        ) : 'fault' in report ? (
          <p class="conflict abort">
            <b>The run has failed.</b> {report.fault}
          </p>
        ) : (
          <pre>{report.text}</pre>
        )}
      </div>
    </section>
  );
}
