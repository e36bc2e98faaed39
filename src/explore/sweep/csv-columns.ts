/** The columns after `seed`, as released. Scripts read them by position, so a release only ever adds to the end. */
const RELEASED = `
  overallTxnPerSecond txnPerSecond locksPerSecond abortRate attemptAbortRate droppedLockShare lopsidedAborts
  overloaded cycles total committed timedOut denied attempts skippedTxns gets getsWaited getsDenied outOfOrder
  latencyP50Cycles latencyP99Cycles slowestAgentTxnPerSecond fastestAgentTxnPerSecond taskLoaderBusy getSenderBusy
  responseReceiverBusy commitControllerBusy releaseSenderBusy busiestLockAgentBusy remoteLockShare votingShare
  nodesPerTxn networkBytes busiestPortBusy bottleneck crossbarSize axiChannels tableBits estimatedLutLogic
  estimatedLutMemory estimatedRegisters estimatedBlockRam estimateFarOutside reorderingBlocks fits costWarnings digest
  nodes channels lockAgents txnAgents slots tableEntries waitQueueEntries probeLimit mapping timeoutCycles
  maxLocksPerTxn clockMHz memoryLatencyNs accessCycles loadCyclesPerLock sendCycles receiveCycles linkCycles
  queueDepth responseQueueDepth jitter policy queueOrder retries backoffCycles outstandingAccesses hbmPort burstLoad
  machines keysPerPartition network networkLatencyNs networkGbps batchMessages batchCycles packetOverheadBytes
  flitOverheadBytes messageBytes dataItemBytes networkCredits commitProtocol prepareSlots platform cpuTableLatencyNs
  cpuMessageNs cpuSendNs cpuDataNs cpuSignalNs cpuBeginNs cpuSendDelayNs cpuTimeoutMs workload trace columns modes
  repeatedIds txns arrivalRate warehouses ycsbKeys ycsbLocksPerTxn ycsbWriteShare ycsbSkew machinesHash lockloom
`
  .trim()
  .split(/\s+/);

/** The leading columns, then the other released ones, then all that are new, wherever `names` has them. */
export function inColumnOrder(leading: readonly string[], names: readonly string[]): string[] {
  return [...new Set([...leading, ...RELEASED, ...names])];
}
