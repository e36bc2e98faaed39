import { TimelineWriter } from '../analysis/export/timeline.js';
import type { Attach } from './run-attachment.js';
import { attachExport } from './run-export.js';

export const attachTimeline: Attach = async (settings, flags) =>
  flags.timeline === undefined ? undefined : attachExport(settings, flags, flags.timeline, TimelineWriter);
