import type { CheckReport, HistoryChecker } from '../../analysis/check/history-checker.js';
import { RULES, type Violation } from '../../analysis/check/violation.js';
import { grouped } from '../../analysis/format.js';
import { RunError } from '../../protocol/errors.js';

/** A violation and its counterexample, in lines. */
export function unsafeText({ rule, cycle, message, steps }: Violation): string {
  const head = `The check failed (${RULES[rule]}) in cycle ${grouped(cycle)}: ${message}`;
  return [head, ...steps.map((step) => `  ${step}`)].join('\n');
}

/** An unsafe run must not pass in silence, so with no listener the warning goes to the process. */
export function warnIfUnsafe(
  check: CheckReport | undefined,
  onWarning = (text: string) => process.emitWarning(text),
): void {
  if (check && !check.ok) onWarning(unsafeText(check.violations[0]));
}

/** A run that breaks down has often broken a rule before, and that is nearer to the cause. */
export function withFirstViolation(error: unknown, checker: HistoryChecker | undefined): unknown {
  const [first] = checker?.violations ?? [];
  if (!first || !(error instanceof RunError)) return error;
  return new RunError(`${error.message}\n${unsafeText(first)}`, { cause: error });
}
