import type { VNode } from 'preact';
import { grouped, plural } from '../../../analysis/format.js';
import { nodePrefix } from '../../../protocol/actor-names.js';
import { platformOf } from '../../../protocol/platform.js';
import { policyOf } from '../../../protocol/policy.js';
import { type EntryView, MOST_LISTED_NODES, type Party } from '../../api.js';
import { kindOf } from '../../names.js';
import type { Viewer } from '../viewer.js';
import { keysText } from '../words.js';
import { type HeadedProps, TxnLink } from './parts.js';

const MOST_PARTIES = 12;

function Parties({ viewer, parties, look }: { viewer: Viewer; parties: readonly Party[]; look: string }): VNode {
  return (
    <td>
      {parties.slice(0, MOST_PARTIES).map(({ txn, mode, keys, denied }, n) => (
        <span
          class={`party ${denied ? 'abort' : look}`}
          title={denied ? 'A denied Get counts as an owner until its Release.' : undefined}
        >
          {look === 'wait' && `${n + 1}. `}
          <TxnLink viewer={viewer} txn={txn} /> {denied && 'denied '}
          {mode} {keysText(viewer.outline.settings, keys)}
        </span>
      ))}
      {parties.length > MOST_PARTIES && ` and ${parties.length - MOST_PARTIES} more`}
    </td>
  );
}

export function LockTables({ viewer, view, heading }: HeadedProps): VNode {
  const { live, waiters, entries } = view.frame.locks;
  const { actors, settings } = viewer.outline;
  const ofOneNode = settings.nodes > MOST_LISTED_NODES;
  const prefix = nodePrefix(settings, view.frame.node);
  const { lockUnit } = platformOf(settings).words;
  const withAges = policyOf(settings).ages === 'oldest';
  const row = (entry: EntryView): VNode => (
    <tr>
      <td>{entry.lockAgent}</td>
      <td class="number">{entry.entry}</td>
      <td>
        <b>{entry.mode}</b> ×{entry.ownerCount}
      </td>
      {withAges && <td class="number">{grouped(entry.oldestBegan ?? 0)}</td>}
      <Parties viewer={viewer} parties={entry.owners} look="commit" />
      <Parties viewer={viewer} parties={entry.waiters} look="wait" />
    </tr>
  );
  return (
    <section class="locks" aria-label="Lock tables">
      <div class="bar">
        {heading}
        <span class="muted">
          {grouped(live)} in use, {plural(waiters, 'waiter')}
          {live > entries.length && `; the ${entries.length} most contended`}
        </span>
        <select
          aria-label={lockUnit}
          value={view.table ?? ''}
          onChange={({ currentTarget }) =>
            viewer.focus({ table: currentTarget.value || undefined, entries: undefined })
          }
        >
          <option value="">
            All {lockUnit}s{ofOneNode && ` of N${view.frame.node}`}
          </option>
          {actors.map(
            ({ id }) => ['lockAgent', 'server'].includes(kindOf(id)) && <option value={id}>{prefix + id}</option>,
          )}
        </select>
      </div>
      {live === 0 ? (
        <p class="empty">No lock is held {ofOneNode && `on N${view.frame.node} `}at this moment.</p>
      ) : (
        <div class="scroll">
          <table>
            <thead>
              <tr>
                <th>Table</th>
                <th class="number">Entry</th>
                <th>Mode</th>
                {withAges && <th class="number">Oldest began</th>}
                <th class="wide">Owners</th>
                <th class="wide">Wait queue</th>
              </tr>
            </thead>
            <tbody>{entries.map(row)}</tbody>
          </table>
          {live > entries.length && (
            <button type="button" class="link more" onClick={() => viewer.focus({ entries: 4 * entries.length })}>
              Show more
            </button>
          )}
        </div>
      )}
    </section>
  );
}
