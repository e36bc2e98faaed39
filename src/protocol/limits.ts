/** 512 MB of lock tables in the emulator; the largest design with the default tables has an eighth of it. */
export const MAX_TOTAL_TABLE_ENTRIES = 2 ** 27;

export const MAX_THREADS = 64;
