import { InputError } from '../../protocol/errors.js';
import { BASELINE_FAULTS } from '../baseline/faults.js';
import type { Fault } from './fault.js';
import { LOCK_AGENT_FAULTS } from './lock-agent-faults.js';
import { LOCKING_FAULTS } from './locking-faults.js';
import { NETWORK_FAULTS } from './network-faults.js';
import { PIPELINE_FAULTS } from './pipeline-faults.js';

export const FAULTS: readonly Fault[] = [
  ...LOCK_AGENT_FAULTS,
  ...PIPELINE_FAULTS,
  ...NETWORK_FAULTS,
  ...BASELINE_FAULTS,
  ...LOCKING_FAULTS,
];

export function faultNamed(name: string): Fault {
  const fault = FAULTS.find((candidate) => candidate.name === name);
  if (fault) return fault;
  const width = Math.max(...FAULTS.map((known) => known.name.length));
  const known = FAULTS.map((each) => `\n  ${each.name.padEnd(width)}  ${each.what}`);
  throw new InputError(`There is no seeded fault ${JSON.stringify(name)}. The faults are:${known.join('')}`);
}
