import { recordHistory } from '../../analysis/history.js';
import { openOutput } from '../../files/output-file.js';
import { type Attach, inputsOf } from './attachment.js';

export const attachHistory: Attach = (settings, flags) => {
  if (flags.history === undefined) return undefined;
  const file = openOutput(flags.history, inputsOf(settings, flags));
  return {
    observer: recordHistory(settings, (entry) => file.write(`${JSON.stringify(entry)}\n`)),
    finish() {
      file.commit();
      return {};
    },
  };
};
