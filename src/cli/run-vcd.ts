import { VcdWriter } from '../analysis/export/vcd.js';
import type { Attach } from './run-attachment.js';
import { attachExport } from './run-export.js';

export const attachVcd: Attach = async (settings, flags) =>
  flags.vcd === undefined ? undefined : attachExport(settings, flags, flags.vcd, VcdWriter);
