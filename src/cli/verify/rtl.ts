import { plural } from '../../analysis/format.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { isStandardOutput, type OutputFile, openOutput } from '../../files/output-file.js';
import { messageOf } from '../../protocol/errors.js';
import { idleWarnings } from '../../protocol/idle-settings.js';
import type { Settings } from '../../protocol/settings.js';
import { checkRtlPaths, checkRtlReplay, type RtlFailure, type RtlOptions } from '../../verify/rtl/check-rtl.js';
import { Design } from '../../verify/rtl/design.js';
import { replayShape } from '../../verify/rtl/replay.js';
import { assignments, type LockVariant, lockVariant, PAPER } from '../../verify/variants.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings, splitAssignment } from '../shared/settings-from-flags.js';
import { DEFAULT_REQUESTS, flagOf, type RtlFlags } from './rtl-options.js';
import { type RtlVerdict, rtlReport, type ShownFailure } from './rtl-report.js';

const SHOWN_WARNINGS = 3;

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function repeatCommand(flags: RtlFlags, check: ShownFailure['check'], variant: LockVariant): string {
  const { rtl, top, include, define, param, responsesOnly, vcd, json: _, ...ofRun } = flags;
  const set = assignments(variant).filter((text) => !assignments(PAPER).includes(text));
  const kept = { rtl, top, include, define, param, responsesOnly, vcd, ...(check === 'replay' ? ofRun : { set }) };
  const words = Object.entries({ ...kept, only: check }).flatMap(([key, value]) => {
    if (value === undefined) return [];
    if (value === true) return flagOf(key);
    const values = [value].flat().map(String);
    return key === 'rtl' || key === 'trace' ? [flagOf(key), ...values] : values.flatMap((one) => [flagOf(key), one]);
  });
  return ['lockloom', 'verify', ...words.map(forShell)].join(' ');
}

/** The run to replay, if any, and the variant that the design is held to. */
async function chosen(flags: RtlFlags): Promise<{ variant: LockVariant; settings?: Settings }> {
  if (flags.only === 'paths')
    return {
      variant: lockVariant(Object.fromEntries((flags.set ?? []).map((text) => splitAssignment('--set', text)))),
    };
  const given = await givenSettings(flags.design, flags);
  const settings = await completeSettings(given);
  const { policy, queueOrder } = replayShape(settings);
  for (const message of idleWarnings(given, [settings])) warn(message);
  return { variant: { policy, queueOrder }, settings };
}

/** A waveform that cannot be written must not hide the failure. */
function saveWaveform({ waveform }: RtlFailure, path: string, open: () => OutputFile): string | null {
  if (!waveform) return null;
  try {
    const file = open();
    file.write(waveform);
    file.commit();
    return path;
  } catch (error) {
    warn(messageOf(error));
    return null;
  }
}

function warnOfLint(warnings: readonly string[]): void {
  if (warnings.length === 0) return;
  const rest = warnings.length > SHOWN_WARNINGS ? ['--json has them all.'] : [];
  const lines = [...warnings.slice(0, SHOWN_WARNINGS), ...rest].map((line) => `\n  ${line}`);
  warn(`Verilator has ${plural(warnings.length, 'lint warning')}, which the check goes on with:${lines.join('')}`);
}

export async function runRtl(flags: RtlFlags): Promise<void> {
  const { rtl: files, top, include: includes, define: defines, param: parameters } = flags;
  const { variant, settings } = await chosen(flags);
  const inputs = [...files, ...(settings?.trace ?? []), ...(flags.config ? [flags.config] : [])];
  const waveformPath = flags.vcd ?? `${top}-failure.vcd`;
  const waveformFile = flags.vcd === undefined ? undefined : openOutput(flags.vcd, inputs);
  const bar = progressBar();
  let builds = 0;
  const design = await Design.open({ files, top, includes, defines, parameters }, (what) => {
    if (what === 'runtime') bar.note("Compiling Verilator's library and the test bench. This is done once.");
    else if (builds++ === 0) bar.note(`Building ${top}. The builds are kept for the next time.`);
  });
  const comparesCycles = !flags.responsesOnly;
  const optionsFor = (from: number, to: number): RtlOptions => ({
    comparesCycles,
    onProgress: (fraction, activity) => bar.update(from + fraction * (to - from), activity),
    onWarning: (message) => bar.note(`lockloom: warning: ${message}`),
  });
  try {
    const split = { paths: 1, replay: 0, both: 0.6 }[flags.only ?? 'both'];
    const paths = flags.only === 'replay' ? undefined : await checkRtlPaths(design, variant, optionsFor(0, split));
    const replay =
      settings && !paths?.failure
        ? await checkRtlReplay(design, settings, flags.requests ?? DEFAULT_REQUESTS, optionsFor(split, 1))
        : undefined;
    bar.stop();
    const warnings = [...design.warnings];
    warnOfLint(warnings);
    const check = paths?.failure ? 'paths' : 'replay';
    const failures = [paths?.failure ?? replay?.failure ?? []].flat().map(
      (failure): ShownFailure => ({
        check,
        ...failure,
        repeat: repeatCommand(flags, check, variant),
        waveform: saveWaveform(failure, waveformPath, () => waveformFile ?? openOutput(waveformPath, inputs)),
      }),
    );
    const verdict: RtlVerdict = {
      format: 1,
      ok: failures.length === 0,
      rtl: { top, files, simulator: design.tools.name, ...variant, comparesCycles, warnings },
      paths: paths?.report,
      replay: replay?.report,
      failures,
    };
    if (!verdict.ok) process.exitCode = ExitStatus.failed;
    const output = isStandardOutput(waveformPath) ? process.stderr : process.stdout;
    output.write(`${flags.json ? JSON.stringify(verdict, null, 2) : rtlReport(verdict)}\n`);
  } finally {
    bar.stop();
    waveformFile?.discard();
    design.close();
  }
}
