import { expect, it } from 'vitest';
import { totalOf } from '../../../src/analysis/diagnosis/causes.js';
import { ConflictObserver } from '../../../src/analysis/diagnosis/conflict-observer.js';
import { emulate } from '../../../src/emulation/emulate.js';
import { resolveSettings } from '../../../src/protocol/resolve-settings.js';
import { CLUSTER, CONTENDED, inspectionOf, runOf } from '../runs.js';

const UPGRADING = { acquire: 'interactive', thinkNs: 80, ycsbUpgradeShare: 0.7, retries: 1, txns: 5 };
const CPU = { ...CONTENDED, design: '1C2L-5A1T', platform: 'cpu', cpuTimeoutMs: 0.02 };
const CASES = [
  ['the FPGA', 'wait', CONTENDED],
  ['the FPGA', 'wound-wait', CONTENDED],
  ['three nodes', 'wound-wait', { ...CLUSTER, keysPerPartition: 1 }],
  ['the CPU', 'wait-die', CPU],
  ['the CPU', 'wound-wait', CPU],
];

it.each(CASES)(
  'shows every Get, wound and owner of interactive transactions on %s under %s',
  async (_, policy, system) => {
    const input = { ...system, ...UPGRADING, policy };
    const conflicts = new ConflictObserver(resolveSettings(input));
    const { result } = await emulate(input, { engine: 'compiled', threads: 1, observers: [conflicts] });
    const { timeouts, denials, acrossNodes } = conflicts.findings;
    expect(totalOf(timeouts) + totalOf(denials) + acrossNodes.noVotes).toBe(
      result.attempts.total - result.txns.committed,
    );

    const inspection = inspectionOf(await runOf(input), 'compiled');
    const { bars } = await inspection.timeline(0, { from: 0, to: result.cycles });
    const reports = await Promise.all(bars.map(({ txn }) => inspection.report(txn)));
    const count = (wanted) =>
      reports.flatMap(({ exchanges }) => exchanges).filter(({ kind }) => kind === wanted).length;
    expect([count('get'), count('granted'), count('wounded')]).toEqual([
      result.locks.gets,
      result.locks.granted,
      result.wounds ?? 0,
    ]);

    const wounds = reports.flatMap(({ txn, wounds }) => wounds.map((wound) => ({ ...wound, txn })));
    expect(wounds.length > 0).toBe(policy === 'wound-wait');
    for (const { txn, by } of wounds) {
      expect(by.begin).toBeLessThanOrEqual(txn.begin);
      const { conflicts } = await inspection.report(by);
      expect(conflicts.flatMap(({ blockers }) => blockers.map((blocker) => blocker.txn))).toContainEqual(txn);
    }

    for (let n = 1; n < 40; n++) {
      const { locks } = await inspection.frame({ cycle: Math.floor((n * result.cycles) / 40) });
      for (const { owners, ownerCount } of locks.entries) expect(owners).toHaveLength(ownerCount);
    }
  },
);
