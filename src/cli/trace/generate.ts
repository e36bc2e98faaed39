import { grouped } from '../../analysis/format.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { isStandardOutput, openOutput } from '../../files/output-file.js';
import { agentCount } from '../../protocol/design-name.js';
import { InputError } from '../../protocol/errors.js';
import { idleWarnings } from '../../protocol/idle-settings.js';
import { withLength } from '../../protocol/resolve-settings.js';
import { workloadFor } from '../../workloads/open-workload.js';
import { writeTrace } from '../../workloads/trace/write-trace.js';
import type { EmulationFlags } from '../shared/options.js';
import { warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings } from '../shared/settings-from-flags.js';

export async function generateTrace(flags: Partial<EmulationFlags> & { out: string }): Promise<void> {
  const { out } = flags;
  const given = await givenSettings(undefined, flags);
  const settings = withLength(await completeSettings(given), true);
  if (settings.trace.length > 0) {
    throw new InputError('trace generate writes a built-in workload, but the settings name a trace. Add --workload.');
  }
  if (/\.(xz|bz2|zst|zip)$/i.test(out)) {
    throw new InputError(`Cannot write ${out}: trace generate compresses with gzip only. End the name in .gz or .csv.`);
  }
  for (const message of idleWarnings(given, [settings])) warn(message);
  const workload = await workloadFor(settings);
  // The flag counts the whole file, while the setting, as in a run, counts for each agent.
  const txns = Number(settings.txns) * (flags.txns === undefined ? agentCount(settings) : 1);
  const output = openOutput(out, flags.config ? [flags.config] : []);
  const bar = progressBar();
  let locks: number;
  try {
    locks = await writeTrace(workload, txns, output, {
      gzip: /\.gz$/i.test(out),
      onProgress: (written) => bar.update(written / txns, `${grouped(written)} txns`),
    });
    output.commit();
  } finally {
    bar.stop();
    output.discard();
  }
  // A trace file cannot record the size of a partition, so the user is told which setting to give.
  const { keysPerPartition } = workload;
  const placement = keysPerPartition
    ? `\nOn several nodes or the CPU, run it with --set keysPerPartition=${keysPerPartition}.`
    : '';
  const summary = flags.json
    ? JSON.stringify(
        { format: 1, out, workload: settings.workload, seed: settings.seed, txns, locks, keysPerPartition },
        null,
        2,
      )
    : `Wrote ${grouped(txns)} transactions with ${grouped(locks)} lock requests to ${out}${placement}`;
  (isStandardOutput(out) ? process.stderr : process.stdout).write(`${summary}\n`);
}
