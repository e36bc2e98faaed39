import { grouped, plural } from '../../analysis/format.js';
import type { Outline, PacketView } from '../api.js';
import { kindsText } from './words.js';

/** From 0, while its sending port still has it, to 1. */
export function shareTravelled({ arrivesAt }: PacketView, cycle: number, { network }: Outline): number {
  return Math.max(0, 1 - (arrivesAt - cycle) / (network?.latencyCycles ?? 1));
}

export function packetText({ settings }: Outline, packet: PacketView): string {
  const { from, to, bytes, arrivesAt } = packet;
  return `N${from} → N${to}: ${kindsText(settings, packet)}; ${plural(bytes, 'byte')}, arrives at cycle ${grouped(arrivesAt)}`;
}

/** A packet takes the colour of its first message. */
export const firstKind = ({ kinds }: Pick<PacketView, 'kinds'>): string => Object.keys(kinds)[0];
