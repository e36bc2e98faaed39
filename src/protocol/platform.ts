import { cpu } from './platforms/cpu.js';
import { fpga } from './platforms/fpga.js';
import type { Platform } from './platforms/questions.js';
import type { Settings } from './settings.js';

export type PlatformName = Settings['platform'];

/** Folders that this one cannot import keep their own `Record<PlatformName, …>`, so a new platform must join each. */
const PLATFORMS: Record<PlatformName, Platform> = { fpga, cpu };

export const PLATFORM_NAMES = Object.keys(PLATFORMS) as PlatformName[];

export const platformOf = ({ platform }: Pick<Settings, 'platform'>): Platform => PLATFORMS[platform];
