import { cpu } from './platforms/cpu.js';
import { fpga } from './platforms/fpga.js';
import type { Platform } from './platforms/questions.js';
import type { Settings } from './settings.js';

export type PlatformName = Settings['platform'];

/** What only a later folder can answer is in a `Record<PlatformName, …>` there, so a new name is asked for in each. */
const PLATFORMS: Record<PlatformName, Platform> = { fpga, cpu };

export const PLATFORM_NAMES = Object.keys(PLATFORMS) as PlatformName[];

export const platformOf = ({ platform }: Pick<Settings, 'platform'>): Platform => PLATFORMS[platform];
