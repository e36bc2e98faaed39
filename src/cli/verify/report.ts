import { grouped, plural } from '../../analysis/format.js';
import { NETWORK_UNIT_TITLES } from '../../analysis/network.js';
import { paragraph, row } from '../../emulation/report/layout.js';
import { machinesText } from '../../emulation/report/machines-text.js';
import { STAGE_TITLES } from '../../protocol/life-cycle.js';
import type { CoverageReport } from '../../verify/coverage.js';
import { RACES } from '../../verify/exhaustive/races.js';
import type { Fault } from '../../verify/faults/fault.js';
import type { Failure, FaultsReport, Part, Verdict } from '../../verify/verify.js';

export const PART_TITLES: Record<Part, string> = {
  paths: 'Paths',
  safety: 'Safety',
  exhaustive: 'Exhaustive',
  random: 'Random',
  faults: 'Faults',
};

const MACHINE_TITLES = {
  ...STAGE_TITLES,
  ...NETWORK_UNIT_TITLES,
  lockAgent: 'Lock Agent',
  slot: 'Slot',
  client: 'Client',
  server: 'Server',
  twoPhaseSlot: 'Two-phase slot',
  twoPhaseReceiver: 'Two-phase receiver',
  stepwiseSender: 'Stepwise sender',
  stepwiseReceiver: 'Stepwise receiver',
  stepwiseSlot: 'Stepwise slot',
  upgradingLockAgent: 'Upgrading Lock Agent',
  woundingLockAgent: 'Wounding Lock Agent',
  woundReceiver: 'Wound receiver',
  interactiveClient: 'Interactive client',
  upgradingServer: 'Upgrading server',
  woundableClient: 'Woundable client',
  woundingServer: 'Wounding server',
};

function coverageLines({ machines, ...total }: CoverageReport): string[] {
  const counts = ({ statesCovered, states, covered, transitions }: typeof total): string => {
    const share = (part: number, whole: number): string => `${part}/${whole}`.padStart(5);
    return `${share(statesCovered, states)} states  ${share(covered, transitions)} transitions`;
  };
  return [
    ...row('Coverage', [`${'All machines'.padEnd(20)} ${counts(total)}`]),
    ...machines.flatMap((machine) => [
      ...row('', [`${MACHINE_TITLES[machine.name].padEnd(20)} ${counts(machine)}`]),
      ...(machine.missed.length > 0 ? paragraph('', `NEVER TAKEN: ${machine.missed.join(', ')}`) : []),
    ]),
  ];
}

function faultLines({ seeded, caught, each }: FaultsReport): string[] {
  const catchers = [...new Set(each.map(({ caughtBy }) => caughtBy))];
  return [
    ...paragraph(PART_TITLES.faults, `${caught} of ${seeded} seeded faults caught; --fault NAME shows how`),
    ...catchers.flatMap((check) => {
      const names = each.filter(({ caughtBy }) => caughtBy === check).map(({ name }) => name);
      return row(`  ${check ?? 'MISSED'}`, names);
    }),
  ];
}

function failureLines({ check, setting, steps, message, repeat }: Failure): string[] {
  return [
    ...paragraph('FAILED', `the ${check} check, in ${setting}`),
    '',
    ...steps.flatMap((step, n) => paragraph(`${n + 1}.`.padStart(11), step)),
    ...(steps.length > 0 ? [''] : []),
    ...paragraph('Wrong', message),
    ...row('Repeat', [`npx ${repeat}`]),
  ];
}

function partLines({ paths, coverage, safety, exhaustive, random, faults }: Verdict): string[] {
  const lines: string[] = [];
  if (paths) {
    const model = `${plural(paths.states, 'state')} and ${plural(paths.transitions, 'transition')}`;
    const walked = `${plural(paths.steps, 'step')} on ${plural(paths.paths, 'path')}`;
    lines.push(...paragraph(PART_TITLES.paths, `${walked} through specifications with ${model}`));
  }
  if (coverage) lines.push(...coverageLines(coverage));
  if (safety) {
    const tried = `${plural(safety.requests, 'request')} on ${plural(safety.paths, 'path')}`;
    lines.push(...paragraph(PART_TITLES.safety, `${tried} through one Lock Agent, under wait, no-wait and wait-die`));
  }
  if (exhaustive) {
    const found = `${plural(exhaustive.states, 'state')} and ${plural(exhaustive.transitions, 'transition')}`;
    const races = exhaustive.races.map((race) => RACES[race]).join('; ') || 'no race';
    const systems = plural(exhaustive.scenarios, 'small system');
    lines.push(...paragraph(PART_TITLES.exhaustive, `${found} of ${systems}\nIt reached ${races}`));
  }
  if (random) {
    const { committed, timedOut, denied } = random.attempts;
    const runs = `${plural(random.runs, 'accelerator')} from seed ${random.seed}, ${grouped(random.clusters)} of several nodes; ${grouped(random.repeated)} run twice, ${grouped(random.threaded)} of them on several threads`;
    const seen = `${grouped(committed)} attempts committed, ${grouped(timedOut)} timed out, ${grouped(denied)} denied; ${plural(random.noVotes, 'no vote')}`;
    lines.push(...paragraph(PART_TITLES.random, `${runs}\n${seen}`));
  }
  return faults ? [...lines, ...faultLines(faults)] : lines;
}

export function verifyReport(verdict: Verdict, fault: Fault | undefined): string {
  const { ok, failures, machines, notes = [] } = verdict;
  const outcome = fault && ok ? 'passed: the fault went unnoticed' : ok ? 'passed' : 'FAILED';
  const asked = machines && ok && !verdict.paths ? ': safe, and every transaction ends' : '';
  const ending = [...notes.flatMap((note) => paragraph('Note', note)), ...row('Verdict', [outcome + asked])];
  return [
    ...(machines ? paragraph('Machines', machinesText(machines)) : []),
    ...(fault ? paragraph('Seeded fault', `${fault.name}: ${fault.what}`) : []),
    ...(failures.length > 0 ? failures.flatMap(failureLines) : [...partLines(verdict), ...ending]),
  ].join('\n');
}
