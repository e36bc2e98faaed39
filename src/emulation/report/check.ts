import type { CheckReport } from '../../analysis/check/history-checker.js';
import { RULES } from '../../analysis/check/violation.js';
import { grouped, plural } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import type { MachinesRecord } from '../machines/load.js';
import { paragraph } from './layout.js';
import { machinesText } from './machines-text.js';

export function checkLines({ ok, checked, broken, violations }: CheckReport, nodes = 1): string[] {
  if (ok) {
    const amount = `${plural(checked.grants, 'grant')} and ${plural(checked.commits, 'commit')}`;
    const across = nodes > 1 ? `, ${RULES.atomicity}, ${RULES.writeBeforeRelease}` : '';
    return paragraph(
      'Check',
      `passed on ${amount}: no conflicting holds, two-phase, four barriers, serializable${across}`,
    );
  }
  return violations.flatMap(({ rule, cycle, message, steps }) => [
    ...paragraph(
      'Check',
      `FAILED: ${RULES[rule]}; ${plural(broken[rule] ?? 1, 'time')}, first in cycle ${grouped(cycle)}`,
    ),
    ...[message, ...steps.map((step) => `  ${step}`)].flatMap((line) => paragraph('', printable(line))),
  ]);
}

export function machinesLines(machines: MachinesRecord): string[] {
  const { count = 0, names = [] } = machines.links ?? {};
  const more = count > names.length ? ` and ${grouped(count - names.length)} more` : '';
  const links = count > 0 ? `, with operators on ${names.join(', ')}${more}` : '';
  return paragraph('Machines', `${machinesText(machines)}${links}; the cost is that of the built-in ones`);
}
