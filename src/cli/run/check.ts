import { type CheckReport, HistoryChecker } from '../../analysis/check/history-checker.js';
import { RULES } from '../../analysis/check/violation.js';
import { grouped, plural } from '../../analysis/format.js';
import { printable } from '../../files/printable.js';
import { paragraph } from '../shared/report-layout.js';
import type { Attach } from './attachment.js';

export function checkLines({ ok, checked, broken, violations }: CheckReport): string[] {
  if (ok) {
    const amount = `${plural(checked.grants, 'grant')} and ${plural(checked.commits, 'commit')}`;
    return paragraph('Check', `passed on ${amount}: no conflicting holds, two-phase, four barriers, serializable`);
  }
  return violations.flatMap(({ rule, cycle, message, steps }) => [
    ...paragraph(
      'Check',
      `FAILED: ${RULES[rule]}; ${plural(broken[rule] ?? 1, 'time')}, first in cycle ${grouped(cycle)}`,
    ),
    ...[message, ...steps.map((step) => `  ${step}`)].flatMap((line) => paragraph('', printable(line))),
  ]);
}

export const attachCheck: Attach = async (settings, flags) => {
  if (!flags.check) return undefined;
  const checker = new HistoryChecker(settings);
  return {
    observer: checker,
    finish() {
      const check = checker.finish();
      return { json: { check }, lines: checkLines(check), failed: !check.ok };
    },
  };
};
