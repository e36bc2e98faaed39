import { ConflictObserver } from '../../analysis/diagnosis/conflict-observer.js';
import { diagnoseRun } from '../../emulation/diagnose.js';
import { adviceLines, diagnosisLines } from '../../emulation/report/diagnosis.js';
import type { Attach } from './attachment.js';

export const attachDiagnosis: Attach = (settings, flags) => {
  if (!flags.diagnosis) return undefined;
  const observer = new ConflictObserver(settings);
  return {
    observer,
    async finish(emulated) {
      const diagnosis = await diagnoseRun(emulated, observer.findings);
      return { json: { diagnosis }, lines: [...diagnosisLines(diagnosis, settings), ...adviceLines(diagnosis)] };
    },
  };
};
