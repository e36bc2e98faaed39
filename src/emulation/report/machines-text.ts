import { printable } from '../../files/printable.js';
import type { MachinesRecord } from '../machines/load.js';

const HASH_CHARS_SHOWN = 12;

export function machinesText({ path = '', hash = '', names }: MachinesRecord): string {
  return `${names.join(', ')} from ${printable(path)} (${hash.slice(0, HASH_CHARS_SHOWN)})`;
}
