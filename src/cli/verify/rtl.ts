import { plural } from '../../analysis/format.js';
import { completeSettings } from '../../emulation/complete-settings.js';
import { isStandardOutput, type OutputFile, openOutput } from '../../files/output-file.js';
import { InputError, messageOf } from '../../protocol/errors.js';
import { idleWarnings } from '../../protocol/idle-settings.js';
import { withDefaults } from '../../protocol/resolve-settings.js';
import type { Settings } from '../../protocol/settings.js';
import {
  checkRtlPaths,
  checkRtlReplay,
  checkRtlStress,
  type RtlFailure,
  type RtlOptions,
  type Sizes,
} from '../../verify/rtl/check-rtl.js';
import { Design } from '../../verify/rtl/design.js';
import { isFileList, listFlagOf } from '../../verify/rtl/file-list.js';
import { spelt } from '../../verify/rtl/port-names.js';
import { replayShape } from '../../verify/rtl/replay.js';
import { assignments, type LockVariant, lockVariant, requireCarried } from '../../verify/variants.js';
import { ExitStatus, warn } from '../shared/process.js';
import { progressBar } from '../shared/progress.js';
import { givenSettings, splitAssignment } from '../shared/settings-from-flags.js';
import { DEFAULT_REQUESTS, flagOf, type RtlFlags, type RtlPart } from './rtl-options.js';
import { type RtlVerdict, rtlReport, type ShownFailure } from './rtl-report.js';

const SHOWN_WARNINGS = 3;

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function repeatCommand(flags: RtlFlags, check: RtlPart, settings: Settings): string {
  const { rtl, top, include, define, param, ports, responsesOnly, vcd, json: _, ...ofRun } = flags;
  const usual = assignments(withDefaults());
  const read = { ...variantOf(settings), ...(check === 'stress' && sizesOf(settings)) };
  const set = assignments(read).filter((text) => !usual.includes(text));
  const kept = {
    rtl,
    top,
    include,
    define,
    param,
    ports,
    responsesOnly,
    vcd,
    ...(check === 'replay' ? ofRun : { set }),
  };
  const words = Object.entries({ ...kept, only: check }).flatMap(([key, value]) => {
    if (value === undefined) return [];
    if (value === true) return flagOf(key);
    const values = [value].flat().map(String);
    return key === 'rtl' || key === 'trace' ? [flagOf(key), ...values] : values.flatMap((one) => [flagOf(key), one]);
  });
  return ['lockloom', 'verify', ...words.map(forShell)].join(' ');
}

const variantOf = ({ policy, queueOrder }: LockVariant): LockVariant => ({ policy, queueOrder });
const sizesOf = ({ tableEntries, waitQueueEntries, probeLimit }: Sizes): Sizes => ({
  tableEntries,
  waitQueueEntries,
  probeLimit,
});

/** The settings that the chosen parts read. Any other is refused. */
async function settingsOf(flags: RtlFlags): Promise<Settings> {
  if (flags.only === 'paths')
    return withDefaults(
      lockVariant(Object.fromEntries((flags.set ?? []).map((text) => splitAssignment('--set', text)))),
    );
  const given = await givenSettings(flags.design, flags);
  if (flags.only === 'stress') {
    const settings = withDefaults(given);
    const read = Object.keys({ ...variantOf(settings), ...sizesOf(settings) });
    const other = Object.keys(given).find((key) => !read.includes(key));
    if (other) throw new InputError(`--only stress does not read ${other}, only ${read.join(', ')}.`);
    return settings;
  }
  const settings = await completeSettings(given);
  // A run that cannot be replayed is refused before anything is built.
  replayShape(settings);
  for (const message of idleWarnings(given, [settings])) warn(message);
  return settings;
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

function warnOfList(list: string): void {
  const { flag, ambiguous } = listFlagOf(list);
  const taken = flag === '-F' ? 'beside the list' : 'in the current folder';
  if (ambiguous)
    warn(`${ambiguous} of ${list} is both beside the list and in the current folder. The one ${taken} is checked.`);
}

export async function runRtl(flags: RtlFlags): Promise<void> {
  const { rtl: files, top, include: includes, define: defines, param: parameters, ports } = flags;
  const settings = await settingsOf(flags);
  requireCarried(settings);
  const variant = variantOf(settings);
  const inputs = [...files, ...settings.trace, ...(flags.config ? [flags.config] : [])];
  const waveformPath = flags.vcd ?? `${top}-failure.vcd`;
  const waveformFile = flags.vcd === undefined ? undefined : openOutput(flags.vcd, inputs);
  const bar = progressBar();
  let builds = 0;
  const design = await Design.open({ files, top, includes, defines, parameters, ports }, (what) => {
    if (what === 'runtime') bar.note("Compiling Verilator's library and the test bench. This is done once.");
    else if (builds++ === 0) bar.note(`Building ${top}. The builds are kept for the next time.`);
  });
  const comparesCycles = !flags.responsesOnly;
  const optionsFor = (from: number, to: number): RtlOptions => ({
    comparesCycles,
    onProgress: (fraction, activity) => bar.update(flags.only ? fraction : from + fraction * (to - from), activity),
    onWarning: (message) => bar.note(`lockloom: warning: ${message}`),
  });
  try {
    const runs = (part: RtlPart): boolean => (flags.only ?? part) === part;
    for (const list of files.filter(isFileList)) warnOfList(list);
    const isFixed = design.fixedSizes.length > 0;
    const paths =
      runs('paths') && (flags.only || !isFixed) ? await checkRtlPaths(design, variant, optionsFor(0, 0.5)) : undefined;
    const stress =
      runs('stress') && !paths?.failure
        ? await checkRtlStress(design, variant, sizesOf(settings), optionsFor(0.5, 0.7))
        : undefined;
    const replay =
      runs('replay') && !paths?.failure && !stress?.failure
        ? await checkRtlReplay(design, settings, flags.requests ?? DEFAULT_REQUESTS, optionsFor(0.7, 1))
        : undefined;
    bar.stop();
    const warnings = [...design.warnings];
    warnOfLint(warnings);
    const check = paths?.failure ? 'paths' : stress?.failure ? 'stress' : 'replay';
    const failures = [paths?.failure ?? stress?.failure ?? replay?.failure ?? []].flat().map(
      (failure): ShownFailure => ({
        check,
        ...failure,
        repeat: repeatCommand(flags, check, settings),
        waveform: saveWaveform(failure, waveformPath, () => waveformFile ?? openOutput(waveformPath, inputs)),
      }),
    );
    const wired = [...design.wiring].map(([ours, port]) => [ours, spelt(port)]);
    const fitted = {
      ports: Object.fromEntries(wired.filter(([ours, theirs]) => ours !== theirs)),
      fixedSize: isFixed ? sizesOf(settings) : null,
    };
    const verdict: RtlVerdict = {
      format: 1,
      ok: failures.length === 0,
      rtl: { top, files, simulator: design.tools.name, ...variant, comparesCycles, warnings, ...fitted },
      paths: paths?.report,
      stress: stress?.report,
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
