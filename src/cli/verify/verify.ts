import { plural } from '../../analysis/format.js';
import { loadMachines } from '../../emulation/machines/load.js';
import { isStandardOutput, openOutput } from '../../files/output-file.js';
import { printable } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';
import { faultNamed } from '../../verify/faults/faults.js';
import { lockVariant } from '../../verify/variants.js';
import { writeVectors } from '../../verify/vectors.js';
import { type Part, partsOf, verify } from '../../verify/verify.js';
import { ExitStatus } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { splitAssignment } from '../shared/settings-from-flags.js';
import type { VerifyFlags } from './command.js';
import { PART_TITLES, verifyReport } from './report.js';

async function saveVectors(path: string, settings: readonly string[]): Promise<void> {
  const variant = lockVariant(Object.fromEntries(settings.map((text) => splitAssignment('--set', text))));
  const file = openOutput(path);
  try {
    const { paths, requests } = await writeVectors(variant, (line) => file.write(line));
    file.commit();
    process.stderr.write(`Wrote ${plural(requests, 'request')} in ${plural(paths, 'path')} to ${printable(path)}\n`);
  } finally {
    file.discard();
  }
}

export async function runVerify(flags: VerifyFlags): Promise<void> {
  if (flags.machines !== undefined && flags.only === 'faults') {
    throw new InputError('The faults are seeded in our machines, so --only faults cannot go with --machines.');
  }
  const machines = await loadMachines(flags.machines);
  const options = { ...flags, machines, fault: flags.fault === undefined ? undefined : faultNamed(flags.fault) };
  if (options.fault && flags.only === 'faults')
    throw new InputError('With --fault, --only takes paths, exhaustive or random.');
  if (flags.clusters && !partsOf(options).includes('random'))
    throw new InputError(`--clusters is for the random runs, which --only ${flags.only} leaves out.`);
  if (flags.vectors !== undefined) await saveVectors(flags.vectors, flags.set ?? []);
  else if (flags.set)
    throw new InputError('--set chooses the variant for --vectors. The checks always take every variant.');

  // Roughly the seconds that each part takes, so that the bar moves evenly.
  const weights: Record<Part, number> = { safety: 3, paths: 4, exhaustive: 7, random: flags.runs / 25, faults: 3 };
  const parts = partsOf(options);
  const weightOf = (some: readonly Part[]): number => some.reduce((sum, part) => sum + weights[part], 0);
  const bar = progressBar();
  const onProgress = (part: Part, fraction: number): void => {
    const done = weightOf(parts.slice(0, parts.indexOf(part))) + fraction * weights[part];
    bar.update(done / weightOf(parts), PART_TITLES[part].toLowerCase());
  };
  const verdict = await verify({ ...options, onProgress }).finally(bar.stop);
  if (!verdict.ok) process.exitCode = ExitStatus.failed;
  const output = flags.vectors !== undefined && isStandardOutput(flags.vectors) ? process.stderr : process.stdout;
  output.write(`${flags.json ? JSON.stringify(verdict, null, 2) : verifyReport(verdict, options.fault)}\n`);
}
