import { channelOf, lockAgentOf, type Place } from './address.js';

export const slotName = (agent: number, slot: number): string => `A${agent}.slot${slot}`;
export const lockAgentName = (channel: number, lockAgent: number): string => `C${channel}.L${lockAgent}`;
export const lockAgentAt = (place: Place): string => lockAgentName(channelOf(place), lockAgentOf(place));
