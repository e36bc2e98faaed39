import { grouped } from '../../analysis/format.js';
import { isStandardOutput, openOutput } from '../../files/output-file.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { withLength } from '../../protocol/resolve-settings.js';
import { workloadFor } from '../../workloads/open-workload.js';
import { writeTrace } from '../../workloads/trace/write-trace.js';
import type { EmulationFlags } from '../shared/options.js';
import { progressBar } from '../shared/progress.js';
import { settingsFrom } from '../shared/settings-from-flags.js';

export async function generateTrace(flags: Partial<EmulationFlags> & { out: string }): Promise<void> {
  const { out } = flags;
  const settings = withLength(await settingsFrom(undefined, flags), true);
  if (settings.trace.length > 0) {
    throw new InputError('trace generate writes a built-in workload, but the settings name a trace. Add --workload.');
  }
  if (/\.(xz|bz2|zst|zip)$/i.test(out)) {
    throw new InputError(`Cannot write ${out}: trace generate compresses with gzip only. End the name in .gz or .csv.`);
  }
  // The flag counts the whole file, while the setting, as in a run, counts for each agent.
  const txns = Number(settings.txns) * (flags.txns === undefined ? agentCount(settings) : 1);
  const output = openOutput(out, flags.config ? [flags.config] : []);
  const bar = progressBar();
  let locks: number;
  try {
    locks = await writeTrace(await workloadFor(settings), txns, output, {
      gzip: /\.gz$/i.test(out),
      onProgress: (written) => bar.update(written / txns, `${grouped(written)} txns`),
    });
    output.commit();
  } finally {
    bar.stop();
    output.discard();
  }
  const summary = flags.json
    ? JSON.stringify({ format: 1, out, workload: settings.workload, seed: settings.seed, txns, locks }, null, 2)
    : `Wrote ${grouped(txns)} transactions with ${grouped(locks)} lock requests to ${out}`;
  (isStandardOutput(out) ? process.stderr : process.stdout).write(`${summary}\n`);
}
