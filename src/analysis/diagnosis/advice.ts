import { InputError } from '../../protocol/errors.js';
import { resolveSettings } from '../../protocol/resolve-settings.js';
import type { SettingName, Settings } from '../../protocol/settings.js';
import type { Result } from '../result.js';
import type { Findings } from './findings.js';
import { AGAINST_ABORTS, type Evidence, FOR_THROUGHPUT, type Remedy } from './remedies.js';

export interface Advice {
  /** One sentence, with the flags in it. */
  readonly text: string;
  /** The settings to change. */
  readonly set: Partial<Settings>;
  /** The field of the result that should get better. */
  readonly improves: 'abortRate' | 'txnPerSecond';
}

/** Below this, aborts cost less than the bottleneck does. */
const NOTABLE_ABORT_RATE = 0.01;

function isAllowed(settings: Settings, set: Partial<Settings>): boolean {
  try {
    resolveSettings(settings, set);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function firstAdvice(remedies: readonly Remedy[], evidence: Evidence, improves: Advice['improves']): Advice | null {
  const { settings } = evidence;
  for (const remedy of remedies) {
    if (!remedy.applies(evidence)) continue;
    const changes = Object.entries(remedy.set(evidence)).filter(
      ([name, value]) => settings[name as SettingName] !== value,
    );
    const set = Object.fromEntries(changes);
    if (changes.length === 0 || !isAllowed(settings, set)) continue;
    const flags = changes.map(([name, value]) => `--set ${name}=${value}`).join(' ');
    return { text: `${flags}: ${remedy.reason}.`, set, improves };
  }
  return null;
}

/** The first remedy that fits the evidence, is not in use yet and stays within the limits of the settings. */
export function advise(settings: Settings, result: Result, findings: Findings): Advice | null {
  const evidence = { settings, result, findings };
  if (result.txns.total === 0) return null;
  const againstAborts = result.abortRate >= NOTABLE_ABORT_RATE ? AGAINST_ABORTS : [];
  return firstAdvice(againstAborts, evidence, 'abortRate') ?? firstAdvice(FOR_THROUGHPUT, evidence, 'txnPerSecond');
}
