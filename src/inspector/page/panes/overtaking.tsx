import type { VNode } from 'preact';
import { grouped, plural } from '../../../analysis/format.js';
import type { Settings } from '../../../protocol/settings.js';
import { cycleAtAgent, type Exchange, type GetTimes, type TxnReport } from '../../api.js';
import type { Viewer } from '../viewer.js';
import { keysText } from '../words.js';
import { CycleLink } from './parts.js';

type Overtaking = NonNullable<Exchange['overtaking']>;

/** The latest grant up to this cycle that was out of order, or else the first. */
export function overtakingAt({ exchanges }: TxnReport, cycle: number): Exchange | undefined {
  const all = exchanges.filter(({ overtaking }) => overtaking);
  return all.findLast((exchange) => cycleAtAgent(exchange) <= cycle) ?? all[0];
}

/** The leg of the round trip on which the first Get lost most against the second. */
function holdUpText({ first, second }: Overtaking): string {
  const legsOf = ({ cycles }: GetTimes): number[] => [0, 1, 2].map((n) => (cycles[n + 1] ?? NaN) - (cycles[n] ?? NaN));
  const [slow, quick] = [first, second].map(legsOf);
  if (first.answer === 'aborted') return 'That Get was denied.';
  if (slow.some(Number.isNaN)) return first.waited ? 'That Get waited in the queue, and got no grant.' : '';
  const lost = slow.map((cycles, n) => cycles - quick[n]);
  const leg = lost.indexOf(Math.max(...lost));
  const where = [
    `on its way to ${first.lockAgent}`,
    first.waited ? `in a wait queue of ${first.lockAgent}, while another held the entry` : `within ${first.lockAgent}`,
    `on its way back from ${first.lockAgent}`,
  ][leg];
  return `That one was held up ${where}: ${plural(slow[leg], 'cycle')} against ${grouped(quick[leg])}.`;
}

const getText = (settings: Settings, { mode, keys }: GetTimes): string => `${mode} on ${keysText(settings, keys)}`;

/** Which grant overtook which, and where the slower one was held up. */
export function OvertakingView({
  viewer,
  report,
  grant,
}: {
  viewer: Viewer;
  report: TxnReport;
  grant: Exchange;
}): VNode {
  const { settings } = viewer.outline;
  const overtaking = grant.overtaking as Overtaking;
  const { first, second } = overtaking;
  const all = report.exchanges.filter(({ outOfOrder }) => outOfOrder);
  return (
    <div class="overtaking">
      <h3>
        What came out of order
        {all.length > 1 && (
          <span class="muted">{`${all.indexOf(grant) + 1} of ${plural(all.length, 'such grant')}`}</span>
        )}
      </h3>
      <div class="conflict get">
        The grant of <b>{getText(settings, second)}</b> overtook the answer to <b>{getText(settings, first)}</b>, which
        was asked for earlier. {holdUpText(overtaking)}
        <table>
          <thead>
            <tr>
              <th>Get</th>
              {['Sent', 'Taken', 'Answered', 'Received'].map((head) => (
                <th class="number">{head}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {[first, second].map(({ lockAgent, cycles }, n) => (
              <tr>
                <td>
                  The {n === 0 ? 'earlier' : 'later'}, to {lockAgent}
                </td>
                {cycles.map((cycle) => (
                  <td class="number">{cycle === null ? 'never' : <CycleLink viewer={viewer} cycle={cycle} />}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}
