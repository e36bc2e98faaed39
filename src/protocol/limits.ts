/** In one node. The largest design with the default tables has an eighth of it, and no FPGA has the block RAM for that. */
export const MAX_TOTAL_TABLE_ENTRIES = 2 ** 27;

export const MAX_THREADS = 64;

/** Of each kind in one node: Transaction Agents, channels, and Lock Agents in a channel. */
export const MAX_AGENTS = 16;

/** In one Transaction Agent. */
export const MAX_SLOTS = 64;

/** Places for locks in the slots of all nodes. The largest cluster with the default slots has half of it. */
export const MAX_TOTAL_SLOT_LOCKS = 2 ** 27;
