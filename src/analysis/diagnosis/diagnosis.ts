import { advise, type Counsel, type OpenTrials } from './advice.js';
import type { Evidence } from './evidence.js';
import { explainRun, type RunExplanation } from './explanation.js';

/** Why a run went as it did, and what to try next. */
export interface Diagnosis extends RunExplanation, Counsel {}

export async function diagnosisOf(evidence: Evidence, openTrials: OpenTrials): Promise<Diagnosis> {
  return { ...explainRun(evidence), ...(await advise(evidence, openTrials)) };
}
