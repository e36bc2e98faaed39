import type { VNode } from 'preact';
import { grouped, plural } from '../../../analysis/format.js';
import { commitsInTwoPhases } from '../../../protocol/network.js';
import type { ClusterView, PacketView } from '../../api.js';
import { firstKind, packetText, shareTravelled } from '../packets.js';
import type { PaneProps } from '../viewer.js';
import { kindsText, UNIT_TITLES } from '../words.js';
import { TxnLink } from './parts.js';
import { prefixOf, QueueGauge, Unit, unitLook } from './unit.js';

/** More packets than this on one wire have no room for their names. */
const NAMED_PACKETS = 2;

const UNITS = ['remoteAgent', 'packetSender', 'packetReceiver'];

const clusterOf = ({ view }: PaneProps): ClusterView => view.frame.cluster as ClusterView;

export function OpenBatches(props: PaneProps): VNode {
  const { batches } = clusterOf(props);
  return (
    <p class="holdings batches">
      <span class="muted">{batches.length === 0 ? 'No open batch' : `Open batches (${batches.length})`}</span>{' '}
      {batches.map((batch) => (
        <span
          class={`party ${firstKind(batch)}`}
          title={`It leaves when it is full, or at cycle ${grouped(batch.expiresAt)}.`}
        >
          to N{batch.to}, {batch.size}/{props.viewer.outline.network?.batchMessages}:{' '}
          {kindsText(props.viewer.outline.settings, batch)}
        </span>
      ))}
    </p>
  );
}

export function Prepared(props: PaneProps): VNode | null {
  const { viewer } = props;
  const { settings } = viewer.outline;
  const { prepared } = clusterOf(props);
  if (!commitsInTwoPhases(settings)) return null;
  return (
    <p class="holdings prepared">
      <span class="muted">
        Prepared {prepared.length}/{settings.prepareSlots}
      </span>{' '}
      {prepared.map(({ txn, items }) => (
        <span class="party vote">
          <TxnLink viewer={viewer} txn={txn} /> {plural(items, 'item')}
        </span>
      ))}
    </p>
  );
}

/** The packets from the open node, or those to it. The node is at the left end. */
function Wire({ way, ...props }: PaneProps & { way: 'out' | 'in' }): VNode {
  const { viewer, view } = props;
  const { node, cycle } = view.frame;
  const packets = clusterOf(props).packets.filter(({ from, to }) => (way === 'out' ? from : to) === node);
  const draw = (packet: PacketView): VNode => {
    const travelled = shareTravelled(packet, cycle, viewer.outline);
    const left = `${100 * (way === 'out' ? travelled : 1 - travelled)}%`;
    return (
      <span
        class={`message ${firstKind(packet)}`}
        style={{ left, translate: `-${left} -50%` }}
        title={packetText(viewer.outline, packet)}
      >
        {packets.length <= NAMED_PACKETS &&
          `${kindsText(viewer.outline.settings, packet)}, N${way === 'out' ? packet.to : packet.from}`}
      </span>
    );
  };
  return (
    <>
      <div class={`wire ${way}`}>{packets.map(draw)}</div>
      <span class="muted">{way === 'out' ? '→ out' : '← in'}</span>
    </>
  );
}

/** What joins the open node to the others. */
export function NetworkUnits(props: PaneProps): VNode {
  const { actors } = props.view.frame;
  const unitView = (unit: string): VNode | false => {
    const actor = `${prefixOf(props)}net.${unit}`;
    const [state] = actors[actor] ?? [];
    return (
      state !== undefined && (
        <Unit {...props} actor={actor} always look={unitLook(state, 'release')} title={`${UNIT_TITLES[unit]} ${actor}`}>
          <b>{UNIT_TITLES[unit]}</b>
          <span>{state}</span>
          <span class="queues">
            <QueueGauge {...props} queue={`${actor}.requests`} name="req" />
            <QueueGauge {...props} queue={`${actor}.responses`} name="resp" />
          </span>
        </Unit>
      )
    );
  };
  return (
    <div class="network">
      <div class="units">{UNITS.map(unitView)}</div>
      <div class="wires">
        <Wire {...props} way="out" />
        <Wire {...props} way="in" />
      </div>
      <OpenBatches {...props} />
      <Prepared {...props} />
    </div>
  );
}
